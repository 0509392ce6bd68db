// The route that a handshake takes if nothing disturbs it.
#pragma once

#include <string>

#include "fuzz/check/cases/capabilities.h"
#include "fuzz/check/cases/encoding.h"
#include "lib/crypto/suite.h"

namespace quicvet::check {

struct Route {
  enum Flag : std::uint8_t {
    switches = 1,         // The server switches to `partner`.
    retry = 2,            // It sends a Retry.
    negotiates = 4,       // It answers `original` with a VN packet,
    starts_reserved = 8,  // and that is a reserved version.
  };

  // What the stacks cannot do is left out on reading, and so are the `unwanted` flags.
  void lay_out(Layout& layout, const Pairing& stacks, unsigned unwanted = 0);

  bool has(Flag flag) const { return (flags & flag) != 0; }
  EndConfig client() const;
  EndConfig server() const;
  // "v1, Retry, switch to v2"
  std::string describe() const;

  const VersionSpec* chosen = nullptr;   // The version of the first flight that the server accepts.
  const VersionSpec* partner = nullptr;  // One that both speak and that is compatible with it.
  Version original;
  std::uint8_t flags = 0;
  std::optional<crypto::Suite> suite = {};  // The only one that the client offers.
};

// The route in `chosen` with as many of the `wanted` flags as the stacks can take.
Route nearest_route(const Pairing& stacks, const VersionSpec& chosen, unsigned wanted);

// Every distinct route that has none of the `unwanted` flags, with any cipher suite.
std::vector<Route> routes_without(const Pairing& stacks, unsigned unwanted);
// Those with neither a Retry nor a VN packet, once for each cipher suite.
std::vector<Route> routes_with_each_suite(const Pairing& stacks);

}  // namespace quicvet::check
