#include "fuzz/mutator/keyring.h"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "lib/crypto/provider.h"

#include "fuzz/support/as_text.h"

namespace quicvet::mutator {
namespace {

using Source = KeyChoice::Source;

void require_room(std::size_t count, const char* what) {
  if (count < Keyring::kMaxEntries) return;
  throw std::invalid_argument("there are more than " + std::to_string(count) + " " + what);
}

// One datagram does not tell which number came before. Firefox starts near 1,000 and soon sends
// one byte of it, so a one-byte number is tried in the first few windows.
std::uint64_t windows_to_try(const wire::PlainHeader& header) {
  return header.number_size == 1 && header.type != PacketType::one_rtt ? 5 : 1;
}

}  // namespace

void Keyring::add_original_dcid(Bytes id) {
  if (id.size() > kMaxConnectionIdSize) {
    throw std::invalid_argument("a connection ID has at most 20 bytes, not " +
                                std::to_string(id.size()));
  }
  if (std::ranges::any_of(dcids_, [id](Bytes known) { return same_bytes(known, id); })) return;
  require_room(dcids_.size(), "connection IDs");
  dcids_.push_back(to_buffer(id));
}

void Keyring::add_secret(PacketType level, Bytes secret) {
  if (secret.size() != 32 && secret.size() != 48) {
    throw std::invalid_argument("a secret has 32 or 48 bytes, not " +
                                std::to_string(secret.size()));
  }
  for (const TrafficSecret& known : secrets_) {
    if (known.level == level && same_bytes(known.secret.bytes(), secret)) return;
  }
  require_room(secrets_.size(), "secrets");
  secrets_.push_back({level, crypto::Secret::from(secret).value()});
}

ConnectionId Keyring::dcid(std::size_t index) const {
  // RFC 9001 appendix A and RFC 9369 appendix A.
  static constexpr std::array<std::uint8_t, 8> kSample{0x83, 0x94, 0xc8, 0xf0,
                                                       0x3e, 0x51, 0x57, 0x08};
  return {index < dcids_.size() ? Bytes(dcids_[index]) : Bytes(kSample)};
}

std::optional<KeyChoice> Keyring::some_secret(PacketType level, KeyChoice like,
                                              Generator& gen) const {
  std::vector<std::size_t> fitting;
  for (std::size_t index = 0; index < secrets_.size(); ++index) {
    if (secrets_[index].level == level) fitting.push_back(index);
  }
  if (fitting.empty()) return std::nullopt;
  KeyChoice choice{.source = Source::secret, .spec = like.spec, .suite = like.suite};
  choice.index = gen.element_of(fitting);
  const std::size_t size = secrets_[choice.index].secret.bytes().size();
  while (crypto::secret_size(choice.suite) != size || !crypto::is_available(choice.suite))
    choice.suite = gen.element_of(crypto::kSuites);
  return choice;
}

void Keyring::add_candidates(std::vector<KeyChoice>& candidates, std::size_t secret_index,
                             const VersionSpec& spec) const {
  const TrafficSecret& traffic = secrets_[secret_index];
  const unsigned most_updates = traffic.level == PacketType::one_rtt ? kMaxKeyUpdates : 0;
  for (const crypto::Suite suite : crypto::kSuites) {
    if (crypto::secret_size(suite) != traffic.secret.bytes().size() || !crypto::is_available(suite))
      continue;
    for (unsigned updates = 0; updates <= most_updates; ++updates) {
      candidates.push_back({Source::secret, &spec, Role::client, secret_index, suite, updates});
    }
  }
}

std::vector<KeyChoice> Keyring::candidates_for(const wire::Packet& packet) const {
  std::vector<KeyChoice> candidates;
  if (packet.type == PacketType::initial) {
    candidates.push_back({Source::own_dcid, packet.spec, Role::client});
    for (std::size_t index = 0; index < dcid_count(); ++index) {
      candidates.push_back({Source::given_dcid, packet.spec, Role::server, index});
      candidates.push_back({Source::given_dcid, packet.spec, Role::client, index});
    }
    // A server that keeps the ID that it gave in its Retry.
    candidates.push_back({Source::own_scid, packet.spec, Role::server});
    return candidates;
  }
  // A short header names no version, and versions with the same labels have the same keys.
  std::vector<const VersionSpec*> specs;
  for (const VersionSpec& spec : packet.spec ? VersionTable(packet.spec, 1) : known_versions()) {
    const auto alike = [&spec](auto* other) { return other->label_prefix == spec.label_prefix; };
    if (std::none_of(specs.begin(), specs.end(), alike)) specs.push_back(&spec);
  }
  for (std::size_t index = 0; index < secrets_.size(); ++index) {
    if (secrets_[index].level != packet.type) continue;
    for (const VersionSpec* spec : specs) add_candidates(candidates, index, *spec);
  }
  return candidates;
}

std::optional<PlainPacket> Keyring::try_keys(const wire::Packet& packet, const KeyChoice& choice,
                                             MutableBytes scratch) {
  crypto::PacketKeys& keys = keys_for(choice, packet.dcid, packet.scid);
  auto unmasked = crypto::unmask_header(keys.header, packet, std::nullopt, scratch);
  if (!unmasked || unmasked->header.key_phase != (choice.key_updates % 2 == 1)) return std::nullopt;
  for (std::uint64_t left = windows_to_try(unmasked->header); left > 0; --left) {
    if (const auto opened = crypto::decrypt_payload(keys.aead, packet, *unmasked, scratch)) {
      return PlainPacket{opened->header, opened->payload, choice};
    }
    unmasked->header.number.value += 0x100;
  }
  return std::nullopt;
}

std::optional<PlainPacket> Keyring::open(const wire::Packet& packet, bool dcid_size_is_known,
                                         Generator& gen) {
  std::vector<wire::Packet> readings{packet};
  if (packet.type == PacketType::one_rtt && !dcid_size_is_known) {
    readings.clear();
    for (std::size_t size = 0; size <= kMaxConnectionIdSize; ++size) {
      const auto reading = wire::parse_packet(packet.bytes, {.short_dcid_size = size});
      if (reading) readings.push_back(*reading);
    }
  }
  const MutableBytes scratch = gen.space(packet.bytes.size());
  for (const KeyChoice& choice : candidates_for(packet)) {
    for (const wire::Packet& reading : readings) {
      if (auto plain = try_keys(reading, choice, scratch)) return plain;
    }
  }
  return std::nullopt;
}

crypto::PacketKeys& Keyring::traffic_keys(const KeyChoice& choice) {
  const VersionSpec& spec = *choice.spec;
  const TrafficKeysName name{choice.index, spec.label_prefix, choice.suite, choice.key_updates};
  if (const auto found = traffic_keys_.find(name); found != traffic_keys_.end()) {
    return found->second;
  }
  crypto::Secret secret = secrets_[choice.index].secret;
  const crypto::Secret header_key = crypto::derive_keys(spec, choice.suite, secret).header_key;
  for (unsigned done = 0; done < choice.key_updates; ++done) {
    secret = crypto::next_secret(spec, choice.suite, secret);
  }
  crypto::KeyMaterial keys = crypto::derive_keys(spec, choice.suite, secret);
  keys.header_key = header_key;  // RFC 9001 section 6.1.
  return traffic_keys_.emplace(name, keys).first->second;
}

crypto::PacketKeys& Keyring::keys_for(const KeyChoice& choice, ConnectionId dcid,
                                      ConnectionId scid) {
  if (choice.source == Source::secret) return traffic_keys(choice);
  ConnectionId id = choice.source == Source::own_dcid ? dcid : scid;
  if (choice.source == Source::given_dcid) id = this->dcid(choice.index);
  std::string name(as_text(choice.spec->initial_salt));
  name.append(choice.spec->label_prefix)
      .append(choice.sender == Role::client ? "<" : ">")
      .append(as_text(id.bytes));
  auto& kept = initial_keys_[std::hash<std::string>()(name) % initial_keys_.size()];
  if (kept && kept->name == name) return kept->keys;
  const crypto::KeyMaterial keys = crypto::initial_keys(*choice.spec, id, choice.sender);
  if (!kept) return kept.emplace(InitialKeys{name, crypto::PacketKeys(keys)}).keys;
  kept->keys.rekey(keys);
  kept->name = name;
  return kept->keys;
}

}  // namespace quicvet::mutator
