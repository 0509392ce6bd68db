// Where the specifications leave a choice.
#pragma once

#include <cstdint>

namespace quicvet::negotiation {

// How a client that reacted to a VN packet reads the check of RFC 9368 section 4.
enum class DowngradePolicy : std::uint8_t {
  // It would have ignored a VN packet that listed its Original Version, so such a list fails.
  strict,
  // It only repeats its choice. That lets some downgrades through; see docs/negotiation.md.
  literal,
};

// What an endpoint does when its peer sends no version_information, and the handshake began or
// ends in a version that requires it (RFC 9369 section 4). Some deployed servers leave it out.
enum class MissingInformation : std::uint8_t { accept, close };

}  // namespace quicvet::negotiation
