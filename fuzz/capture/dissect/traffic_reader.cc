#include "fuzz/capture/dissect/traffic_reader.h"

#include "fuzz/support/loss_bits.h"

#include <algorithm>
#include <bit>

#include "lib/crypto/provider.h"

namespace quicvet::capture {
namespace {

// How far a capture may jump, in key updates and in windows of the packet number.
constexpr std::uint64_t kGenerationReach = 8;
constexpr std::uint64_t kWindowReach = 16;
constexpr std::uint64_t kLastGenerationSearched = 256;

}  // namespace

crypto::Aead& TrafficReader::Guess::aead(std::uint64_t generation) {
  if (const auto found = aeads.find(generation); found != aeads.end()) return found->second;
  while (secrets.size() <= generation)
    secrets.push_back(crypto::next_secret(*spec, suite, secrets.back()));
  if (aeads.size() == 4) aeads.clear();
  return aeads.emplace(generation, crypto::derive_keys(*spec, suite, secrets[generation]))
      .first->second;
}

// Versions with the same labels have the same traffic keys.
void TrafficReader::add_guesses(const VersionSpec& spec) {
  const auto alike = [&](const Guess& guess) {
    return guess.spec->label_prefix == spec.label_prefix;
  };
  if (std::ranges::any_of(guesses_, alike)) return;
  const std::optional proven = proven_ ? std::optional(guesses_.front().suite) : std::nullopt;
  for (const crypto::Suite suite : crypto::kSuites) {
    if (crypto::secret_size(suite) != secret_->size() || !crypto::is_available(suite) ||
        proven.value_or(suite) != suite)
      continue;
    guesses_.push_back({&spec, suite, std::nullopt, {crypto::Secret::from(*secret_).value()}});
  }
}

std::optional<Opened> TrafficReader::open_as(Guess& guess, const wire::Packet& packet,
                                             std::optional<PacketNumber> largest,
                                             std::uint64_t reach, MutableBytes scratch) {
  if (!guess.mask)
    guess.mask.emplace(crypto::derive_keys(*guess.spec, guess.suite, guess.secrets[0]));
  auto unmasked = crypto::unmask_header(*guess.mask, packet, largest, scratch);
  if (!unmasked) return std::nullopt;
  const std::uint64_t window = std::uint64_t{1} << (8 * unmasked->header.number_size);
  const std::uint64_t nearest = unmasked->header.number.value;
  const std::uint64_t windows = reach > 1 ? kWindowReach : 0;
  const std::uint64_t last = std::min(nearest + window * windows, kMaxPacketNumber.value);

  for (std::uint64_t generation = generation_ - std::min(generation_, reach);
       generation <= generation_ + reach; ++generation) {
    if (generation % 2 != unmasked->header.key_phase) continue;
    for (std::uint64_t number = nearest - window * std::min(nearest / window, windows);
         number <= last; number += window) {
      unmasked->header.number = {number};
      if (const auto opened =
              open_with_or_without_loss_bits(guess.aead(generation), packet, *unmasked, scratch)) {
        generation_ = std::max(generation_, generation);
        failures_in_a_row_ = 0;
        return Opened{*opened, generation};
      }
    }
  }
  return std::nullopt;
}

std::optional<Opened> TrafficReader::open_as_any(const wire::Packet& packet,
                                                 std::optional<PacketNumber> largest,
                                                 std::uint64_t reach, MutableBytes scratch) {
  for (Guess& guess : guesses_) {
    if (packet.spec != nullptr && guess.spec->label_prefix != packet.spec->label_prefix) continue;
    const auto opened = open_as(guess, packet, largest, reach, scratch);
    if (!opened) continue;
    if (!proven_) {
      std::swap(guess, guesses_.front());
      guesses_.erase(guesses_.begin() + 1, guesses_.end());
    }
    proven_ = true;
    return opened;
  }
  return std::nullopt;
}

std::optional<Opened> TrafficReader::open(const wire::Packet& packet, const Keying& keying,
                                          std::optional<PacketNumber> largest,
                                          MutableBytes scratch) {
  // In a key log that is still being written, a secret of 48 bytes may at first have 32.
  const bool has_grown =
      !guesses_.empty() && crypto::secret_size(guesses_.front().suite) < keying.secret->size();
  if (secret_ != keying.secret || has_grown) *this = {};
  secret_ = keying.secret;
  const bool one_rtt = packet.type == PacketType::one_rtt;
  if (!one_rtt) {
    add_guesses(*packet.spec);
  } else if (!proven_) {
    for (const VersionSpec* spec : keying.versions) add_guesses(*spec);
    for (const VersionSpec& spec : keying.versions.empty() ? known_versions() : VersionTable())
      add_guesses(spec);
  }
  if (!proven_)
    std::stable_partition(guesses_.begin(), guesses_.end(),
                          [&](const Guess& guess) { return guess.suite == keying.suite; });
  return open_as_any(packet, largest, one_rtt ? 1 : 0, scratch);
}

bool TrafficReader::is_worth_searching() {
  return !guesses_.empty() &&
         (++failures_in_a_row_ <= 8 || std::has_single_bit(failures_in_a_row_));
}

std::optional<Opened> TrafficReader::open_after_gap(const wire::Packet& packet,
                                                    std::optional<PacketNumber> largest,
                                                    MutableBytes scratch) {
  if (generation_ > kLastGenerationSearched) return std::nullopt;
  const auto opened = open_as_any(packet, largest, kGenerationReach, scratch);
  if (opened || acknowledged_ <= largest) return opened;
  return open_as_any(packet, acknowledged_, kGenerationReach, scratch);
}

std::optional<KeyMistake> TrafficReader::find_mistake(const wire::Packet& packet,
                                                      std::optional<PacketNumber> largest,
                                                      MutableBytes scratch) const {
  if (generation_ > kLastGenerationSearched) return std::nullopt;
  for (const Guess& guess : guesses_) {
    if (packet.spec != nullptr && guess.spec->label_prefix != packet.spec->label_prefix) continue;
    const judges::RightKeys right{*guess.spec, guess.suite, guess.secrets[0], generation_, largest};
    if (auto mistake = find_traffic_key_mistake(packet, right, scratch)) return mistake;
  }
  return std::nullopt;
}

}  // namespace quicvet::capture
