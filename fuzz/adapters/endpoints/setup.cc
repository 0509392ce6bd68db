#include "fuzz/adapters/endpoints/setup.h"

#include "lib/crypto/suite.h"

namespace quicvet::adapters {

std::vector<const VersionSpec*> common_specs(const Subject& subject) {
  std::vector<const VersionSpec*> specs = subject.client.specs();
  std::erase_if(specs,
                [&](const VersionSpec* spec) { return !subject.server.speaks(spec->number); });
  return specs;
}

bool can_connect(const Subject& subject) {
  return subject.client.has_endpoints() && subject.server.has_endpoints() &&
         !common_specs(subject).empty();
}

Setup Setup::read(const Subject& subject, rules::Input& input) {
  const std::vector<const VersionSpec*> specs = common_specs(subject);
  Setup setup{.chosen = &pick_version(specs, input.u8())};
  const std::uint8_t wanted = input.u8();
  if (const std::size_t suite = input.u8() % (crypto::kSuites.size() + 1); suite > 0) {
    setup.cipher_suite = static_cast<std::uint16_t>(crypto::kSuites.at(suite - 1));
  }
  setup.original = setup.chosen->number;
  // A stack that cannot offer a suite is taken not to accept it either.
  if (setup.cipher_suite != 0 && !Peer::create(subject.server, setup.client())) {
    setup.cipher_suite = 0;
  }

  const auto profile = subject.client.profile();
  const bool same_profile = profile && profile == subject.server.profile();
  // RFC 9368 section 8 lets a client fall back to v1 with a server that says nothing.
  const bool can_negotiate =
      same_profile || (profile == Profile::rfc9368 && setup.chosen->number == kVersion1);
  if (can_negotiate && (wanted & negotiates)) {
    if ((wanted & starts_reserved) && subject.client.has(QUICVET_STARTS_RESERVED)) {
      setup.original = kReservedVersion;
    } else {
      for (const VersionSpec* spec : subject.client.specs()) {
        if (spec != setup.chosen) setup.original = spec->number;
      }
    }
  }
  for (const VersionSpec* spec : specs) {
    const bool is_compatible = holds(setup.chosen->compatible_with, spec->number);
    if (same_profile && is_compatible && spec->number != setup.original) setup.partner = spec;
  }
  setup.flags = wanted & (setup.partner ? switches | retry : retry);
  if (setup.original != setup.chosen->number) setup.flags |= negotiates;
  if (setup.original == kReservedVersion) setup.flags |= starts_reserved;
  return setup;
}

Battery Setup::without(const Subject& subject, unsigned unwanted) {
  Battery battery;
  for (const VersionSpec* spec : common_specs(subject)) {
    for (std::uint8_t flags = 0; flags < 16; ++flags) {
      const Buffer bytes{index_of(*spec), flags, 0};
      rules::Input input(bytes);
      if (!(flags & unwanted) && read(subject, input).flags == flags) battery.push_back(bytes);
    }
  }
  return battery;
}

Battery Setup::all(const Subject& subject) { return without(subject, 0); }

PeerConfig Setup::client() const {
  std::vector<Version> versions{chosen->number};
  // After a VN packet the client must prefer `chosen`, or it would start with the partner.
  const bool partner_first = has(switches) && !has(negotiates);
  if (partner) versions.insert(partner_first ? versions.begin() : versions.end(), partner->number);
  if (has(negotiates) && !has(starts_reserved)) versions.insert(versions.begin(), original);
  return {.versions = versions, .original = original, .cipher_suite = cipher_suite};
}

PeerConfig Setup::server() const {
  std::vector<Version> versions{chosen->number};
  if (partner) versions.insert(has(switches) ? versions.begin() : versions.end(), partner->number);
  PeerConfig config = server_of(versions);
  config.send_retry = has(retry);
  return config;
}

std::string Setup::describe() const {
  return text(has(negotiates) ? text(original, ", VN, ") : "", chosen->number,
              has(retry) ? ", Retry" : "",
              has(switches) ? text(", switch to ", partner->number) : "",
              cipher_suite ? text(", suite ", hex_number(cipher_suite)) : "");
}

}  // namespace quicvet::adapters
