// Finds the keys of a packet by trial, and gives them again to seal it.
#pragma once

#include <map>
#include <tuple>

#include "fuzz/mutator/generator.h"
#include "lib/crypto/protection.h"

namespace quicvet::mutator {

// Where the keys of a packet come from. Those that come from its header follow a change to it.
struct KeyChoice {
  enum class Source : std::uint8_t { own_dcid, own_scid, given_dcid, secret };

  Source source = Source::own_dcid;
  const VersionSpec* spec = nullptr;  // Whose salt and labels.
  Role sender = Role::client;         // Of an Initial.
  std::size_t index = 0;              // Of the given ID or the secret.
  crypto::Suite suite = crypto::kInitialSuite;
  unsigned key_updates = 0;
};

struct PlainPacket {
  wire::PlainHeader header;
  Bytes payload;
  KeyChoice keys;

  bool is_client_initial() const {
    return header.type == PacketType::initial && keys.sender == Role::client;
  }
};

class Keyring {
 public:
  static constexpr std::size_t kMaxEntries = 4096;
  static constexpr unsigned kMaxKeyUpdates = 3;

  // Both throw std::invalid_argument for a wrong size, or past kMaxEntries. A repeat is ignored.
  void add_original_dcid(Bytes id);
  void add_secret(PacketType level, Bytes secret);

  bool has_given_dcids() const { return !dcids_.empty(); }
  // The given IDs and, last, that of the RFCs' sample packets, which many harnesses start from.
  std::size_t dcid_count() const { return dcids_.size() + 1; }
  ConnectionId dcid(std::size_t index) const;
  // A given one, if there is any.
  std::size_t some_dcid_index(Generator& gen) const {
    return dcids_.empty() ? 0 : gen.below(dcids_.size());
  }
  // Keys for a packet of that level in the same version and suite, if there is a secret for it.
  std::optional<KeyChoice> some_secret(PacketType level, KeyChoice like, Generator& gen) const;

  // A 1-RTT packet is tried with every length of ID unless `dcid_size_is_known`.
  std::optional<PlainPacket> open(const wire::Packet& packet, bool dcid_size_is_known,
                                  Generator& gen);

  // The reference ends with the next call.
  crypto::PacketKeys& keys_for(const KeyChoice& choice, ConnectionId dcid, ConnectionId scid);

 private:
  struct TrafficSecret {
    PacketType level;
    crypto::Secret secret;
  };
  struct InitialKeys {
    std::string name;
    crypto::PacketKeys keys;
  };
  using TrafficKeysName = std::tuple<std::size_t, std::string_view, crypto::Suite, unsigned>;

  std::vector<KeyChoice> candidates_for(const wire::Packet& packet) const;
  void add_candidates(std::vector<KeyChoice>& candidates, std::size_t secret_index,
                      const VersionSpec& spec) const;
  std::optional<PlainPacket> try_keys(const wire::Packet& packet, const KeyChoice& choice,
                                      MutableBytes scratch);
  crypto::PacketKeys& traffic_keys(const KeyChoice& choice);

  std::vector<Buffer> dcids_;
  std::vector<TrafficSecret> secrets_;
  // Most packets keep the IDs of a seed, and deriving keys would be most of a mutation's cost.
  std::array<std::optional<InitialKeys>, 256> initial_keys_;
  std::map<TrafficKeysName, crypto::PacketKeys> traffic_keys_;
};

}  // namespace quicvet::mutator
