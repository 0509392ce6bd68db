// A small QUIC stack for v1, v2 and draft-29 that keeps every rule until a fault is switched on.
// Its TLS has real hellos and Finished messages, and secrets that anyone can compute.
#pragma once

#include "fuzz/check/cases/encoding.h"
#include "fuzz/check/subjects/adapter/adapter.h"
#include "lib/wire/transport_parameters.h"

namespace quicvet::faulty {

using check::holds;
using check::joined;
using check::written;
using Versions = std::vector<Version>;

inline constexpr std::size_t kIdSize = 8;
inline constexpr std::size_t kFullSize = 1200;

// The fault that is on, if any.
std::string& switched_on();
inline bool fault(std::string_view name) { return switched_on() == name; }

// No fault: the server sends a HelloRetryRequest, and its Finished only to a validated address.
inline bool takes_long_way = false;

// Different on each call.
Buffer fresh_bytes(std::size_t size);
// The code that the stack gives for `right`.
std::uint64_t code_for(ErrorCode right);

struct Parameters {
  wire::TransportParameters list;
  std::optional<wire::VersionInformation> information;
};
Result<Parameters> read_parameters(Bytes list, Role sender);

std::uint32_t decide(Bytes datagram, const Versions& acceptable);
Buffer negotiation_packet(Bytes client_destination, Bytes client_source, const Versions& offered);
Buffer retry_packet(Version version, Bytes client_destination, Bytes client_source, Bytes new_id,
                    Bytes token);

void add_endpoints(quicvet_adapter& table);

}  // namespace quicvet::faulty
