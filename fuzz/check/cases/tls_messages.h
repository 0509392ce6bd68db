// The TLS messages and tokens that cases send in place of genuine ones.
#pragma once

#include "fuzz/check/cases/encoding.h"
#include "lib/wire/tls.h"

namespace quicvet::check {

Buffer tls_message(wire::MessageType type, Bytes body);

// Whole messages that QUIC forbids, or forbids where the cases send them.
Buffer tls_1_2_hello();  // A server's.
Buffer key_update_message();
Buffer certificate_request();
Buffer new_session_ticket(std::uint32_t max_early_data_size);
Buffer stray_finished();

// Turns a ClientHello into one of TLS 1.2.
Buffer as_tls_1_2(Bytes message);
// Of a ClientHello or EncryptedExtensions, with the extension `type` replaced in its place, added
// in front or, without `data`, left out.
Buffer with_extension(Bytes message, std::uint16_t type, std::optional<Bytes> data);
// That of the drafts for that of RFC 9001 section 8.2, and the other way round.
std::uint16_t other_parameters_extension(std::uint16_t type);

inline constexpr std::uint16_t kReservedExtension = 0x4a4a;  // RFC 8701 section 2.

// Changes one bit.
void damage_token(Buffer& token, std::uint8_t variation);

}  // namespace quicvet::check
