// The model's calls into libcrypto. `suite` is a TLS codepoint.
#pragma once

#include <array>
#include <optional>

#include "props/model/cursor.h"

namespace quicvet::model {

using Nonce = std::array<std::uint8_t, 12>;
using Block = std::array<std::uint8_t, 16>;

Octets hmac(std::uint16_t suite, View key, View message);
Octets aead_encrypt(std::uint16_t suite, View key, const Nonce& nonce, View associated, View plain);
std::optional<Octets> aead_decrypt(std::uint16_t suite, View key, const Nonce& nonce,
                                   View associated, View sealed);
// RFC 9001 sections 5.4.3 and 5.4.4.
Block header_protection(std::uint16_t suite, View key, View sample);

}  // namespace quicvet::model
