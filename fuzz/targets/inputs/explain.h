// Lines that say what an input holds. They use the model alone, so that an input which crashes the
// library can still be explained. Bytes from the input appear only in hex.
#pragma once

#include <string>

#include "props/model/initials.h"

namespace quicvet::fuzz {

inline constexpr const char* kReservedLayout = "a reserved layout: the target does nothing\n";

const char* name_of(model::Kind kind);

std::string explain_receiver(const model::Receiver& receiver);
std::string explain_packets(model::View datagram, const model::Receiver& receiver = {});
// Also the frames of each Initial that opens, and the TLS messages that they add up to.
std::string explain_initials(const std::vector<model::Octets>& datagrams, model::Initials sender);
std::string explain_parameters(model::View list, bool from_client);
std::string explain_version_information(model::View value, bool from_client, bool draft);

}  // namespace quicvet::fuzz
