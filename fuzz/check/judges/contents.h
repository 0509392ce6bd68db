// What the packets of an exchange carry.
#pragma once

#include <functional>

#include "fuzz/check/judges/exchange.h"
#include "fuzz/support/frames.h"

namespace quicvet::check {

// The transport parameters of `sender`, if they are in the extension of its version.
Buffer parameters_of(const Exchange& exchange, Role sender);
// Only 1-RTT packets count. `first` is the field after the frame's type.
bool has_sent_frame(const Exchange& exchange, Role sender, FrameType type,
                    const std::function<bool(const FrameField& first)>& matches);

// Whether the first message that `sender` sent at `level` is whole, and whether it has an
// extension.
bool has_whole_hello(const Exchange& exchange, Role sender, PacketType level);
bool has_extension(const Exchange& exchange, Role sender, PacketType level, std::uint16_t type);
bool has_hello_retry_request(const Exchange& exchange);
// The ALPN names in a ClientHello or in EncryptedExtensions.
std::vector<std::string> protocols_in(Bytes message);

}  // namespace quicvet::check
