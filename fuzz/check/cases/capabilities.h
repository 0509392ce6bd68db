// What a stack can do, and how one of its ends is set up. Cases are fitted to the first.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "lib/wire/version_information.h"
#include "lib/wire/version_table.h"

namespace quicvet::check {

inline constexpr Version kReservedVersion{0x1a2a3a4a};

inline bool holds(std::span<const Version> versions, Version version) {
  return std::ranges::find(versions, version) != versions.end();
}

// A row's place in the version table, which is how an input names a version.
inline std::uint8_t index_of(const VersionSpec& spec) {
  return static_cast<std::uint8_t>(&spec - known_versions().data());
}

// The version that `byte` names, or one of `specs` if they lack it. `specs` is not empty.
const VersionSpec& pick_version(std::span<const VersionSpec* const> specs, std::uint8_t byte);

struct Capabilities {
  bool speaks(Version version) const { return holds(versions, version); }
  // The versions that it speaks and the table has, in the table's order.
  std::vector<const VersionSpec*> specs() const;
  // One other than `used`, and one that it speaks if it can. `choice` picks among several.
  const VersionSpec& other_version(const VersionSpec& used, std::uint8_t choice) const;

  std::vector<Version> versions;
  std::optional<Profile> profile = {};
  // The traits of quicvet/adapter.h.
  bool starts_reserved = false;
  bool guards_key_update = false;
  bool resumes = false;
};

// One line of what a stack speaks, such as its versions or its cipher suites.
struct Feature {
  std::string name;
  std::string words;  // For people.
  // A file of known findings records these, and a later run must find each again. Their spelling
  // must not change.
  std::vector<std::string> spoken = {};
};

// The stacks of a client and of a server.
struct Pairing {
  const Capabilities& of(Role role) const { return role == Role::client ? client : server; }
  std::vector<const VersionSpec*> common_specs() const;

  Capabilities client;
  Capabilities server;
};

class End;

// The fields of quicvet_config, which documents them.
struct EndConfig {
  Role role = Role::client;
  std::vector<Version> versions = {};
  Version original = {};
  std::uint16_t cipher_suite = 0;
  const End* resume = nullptr;
  bool misuse_ticket = false;
  std::vector<Version> offered = {};
  std::vector<Version> fully_deployed = {};
  bool send_retry = false;
};

// A server whose three sets of versions are the same.
inline EndConfig server_of(const std::vector<Version>& versions) {
  return {
      .role = Role::server, .versions = versions, .offered = versions, .fully_deployed = versions};
}

}  // namespace quicvet::check
