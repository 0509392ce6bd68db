// The numbers of RFC 8446 that lib/wire/tls.h has no use for.
#pragma once

#include "lib/wire/tls.h"

namespace quicvet::tls {

inline constexpr std::uint16_t kVersion13 = 0x0304;

// Messages (section 4).
inline constexpr wire::MessageType kNewSessionTicket{4};
inline constexpr wire::MessageType kCertificateRequest{13};
inline constexpr wire::MessageType kCertificateVerify{15};
inline constexpr wire::MessageType kMessageHash{254};

// Extensions (section 4.2).
inline constexpr std::uint16_t kSupportedGroups = 10;
inline constexpr std::uint16_t kPreSharedKey = 41;
inline constexpr std::uint16_t kEarlyData = 42;
inline constexpr std::uint16_t kSupportedVersions = 43;
inline constexpr std::uint16_t kKeyShare = 51;

}  // namespace quicvet::tls
