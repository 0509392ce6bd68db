// A handshake to simulate: how each end is set up, and what the network does to it.
#pragma once

#include <array>

#include "lib/negotiation/policy.h"
#include "lib/wire/version_information.h"
#include "lib/wire/version_table.h"

namespace quicvet::simulation {

using Versions = std::vector<Version>;

bool has(const Versions& versions, Version version);

inline constexpr Version kReservedVersion{0x1a2a3a4a};
inline constexpr Version kUnknownVersion{0x51c0de55};

// Four rows like v1, with numbers and keys of their own. They can be compatible in any way.
VersionTable invented_versions();

// Which first flights convert to which version. The models judge the library's own class by this.
struct Compatibility {
  std::vector<std::pair<Version, Version>> pairs;

  static Compatibility of(VersionTable table = known_versions());
  void add(Version from, Version to) { pairs.emplace_back(from, to); }
  bool allows(Version from, Version to) const;
};

// An end without a profile knows nothing of version_information. Its packets are read as RFC
// 9368's.
constexpr Profile profile_of(std::optional<Profile> profile) {
  return profile.value_or(Profile::rfc9368);
}

struct ClientSetup {
  Version original;
  Versions preferred;  // Best first.
  std::optional<Profile> profile = Profile::rfc9368;
  negotiation::DowngradePolicy downgrade = negotiation::DowngradePolicy::strict;
  // The rules do not depend on these three, so another stack may pass them over.
  bool splits_hello = false;
  bool sends_early_data = false;
  bool renews_ids = false;  // After a VN packet.

  bool supports(Version version) const { return version == original || has(preferred, version); }
};

struct ServerSetup {
  Versions acceptable;  // Best first.
  Versions offered;
  Versions fully_deployed;
  Versions convertible;
  std::optional<Profile> profile = Profile::rfc9368;
  bool sends_retry = false;
  bool follows_client_order = false;

  // Its three sets are equal, and it reads no version that it does not accept.
  bool has_equal_sets() const;
};

// A version on its way into or out of a fleet (RFC 9368 section 5). At stage 0 no set has it; it is
// Acceptable from stage 1, Offered from stage 2 and Fully Deployed at stage 3.
struct RollOut {
  Version version;
  int first_stage = 0;  // Of the instance that the first attempt reaches.
  int later_stage = 0;  // Of the instance that an attempt after a VN packet reaches.
};

// `full` accepts the version; this is the same instance at that stage.
ServerSetup at_stage(ServerSetup full, Version version, int stage);

// A change to version_information in every first flight. Each keeps the ClientHello's size.
struct Edit {
  enum class Kind : std::uint8_t { none, chosen, first_available, all_available, hide, cut, empty };
  Kind kind = Kind::none;
  Version version;
};

struct Step {
  enum class Kind : std::uint8_t {
    deliver,  // These four, and rewrite, take datagram `index` of those in flight,
    drop,
    duplicate,
    replay,  // but this one takes it from all that were sent.
    wait,
    forge_version_negotiation,  // To the client, listing `versions`.
    forge_retry,                // To the client.
    rewrite,                    // Seals a datagram's Initials again in `version`.
    rewrite_from_client,        // The same for all that this end sends from now on.
    rewrite_from_server,
    probe_server,  // A datagram in an unknown version.
  };
  // What is wrong with a forged packet.
  enum class Flaw : std::uint8_t {
    none,
    wrong_dcid,
    wrong_scid,     // Retry: it keeps the client's DCID.
    cut,            // VN: inside the last version. Retry: no token. Probe: 1,199 bytes.
    wrong_tag,      // Retry.
    wrong_version,  // Retry: in `version`. Probe: it is a VN packet.
    long_ids,       // Probe: 255 bytes each.
  };

  Kind kind = Kind::deliver;
  std::size_t index = 0;
  Flaw flaw = Flaw::none;
  Version version;
  Versions versions;

  // An honest network does such things too.
  bool is_benign() const { return kind <= Kind::wait; }
};

struct Scenario {
  VersionTable table = known_versions();
  Compatibility compatibility = Compatibility::of();
  ClientSetup client;
  ServerSetup server;
  std::optional<RollOut> roll_out;  // With it, `server` is the instance at stage 3.
  Edit edit;
  Version unknown = kUnknownVersion;  // That of a probe.
  Buffer trailer;                     // Follows the last long-header packet of each datagram.
  std::vector<Step> steps;  // After these, the network delivers all that is sent, in order.

  // The instance that the client's attempt (counted from 0) reaches.
  ServerSetup server_for(std::size_t attempt) const;
  // Whether each end understands the other's version_information.
  bool exchanges_information() const;
  bool is_benign() const;
  bool rewrites_versions() const;
};

Scenario untouched(Scenario scenario);
Scenario with_versions_swapped(Scenario scenario, Version one, Version other);

}  // namespace quicvet::simulation
