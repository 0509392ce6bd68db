// Internal: one end of a connection that has 1-RTT keys, in the library and in the models.
#pragma once

#include "lib/crypto/key_update.h"
#include "props/model/key_update.h"
#include "props/model/protection.h"
#include "props/rules/story.h"

namespace quicvet::rules {

using model::KeyUpdateModel;

inline constexpr std::int64_t kProbeTimeout = 1000;
// Long enough that the last byte of the tag lies outside the sample.
inline constexpr std::array<std::uint8_t, 8> kPingAndPadding{1};

struct KeySetup {
  std::size_t version;  // The row.
  std::size_t suite;
  crypto::AeadLimits limits;
  std::optional<std::uint64_t> last_early_number;  // Of 0-RTT packets, which share the space.
};

// What one end sends, as the independent model would protect it.
class ModelSender {
 public:
  ModelSender(const KeySetup& setup, Role role);

  crypto::Secret first_secret() const { return crypto::Secret::from(secrets_.front()).value(); }
  Buffer protect(const KeyUpdateModel::Arrival& packet);

 private:
  const model::Version& version_;
  std::uint16_t suite_;
  std::vector<Buffer> secrets_;
};

struct Sent {
  KeyUpdateModel::Arrival arrival;
  std::optional<std::uint64_t> acknowledges;
  Buffer bytes;
};

struct KeyedEnd {
  KeyedEnd(const KeySetup& setup, Role own_role);

  Role role;
  ModelSender sender;
  crypto::OneRttKeys keys;
  KeyUpdateModel model;
  std::uint64_t next_number;
  std::vector<Sent> sent;
};

}  // namespace quicvet::rules
