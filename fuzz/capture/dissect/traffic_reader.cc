#include "fuzz/capture/dissect/traffic_reader.h"

#include <algorithm>
#include <bit>

#include "lib/crypto/provider.h"

namespace quicvet::capture {
namespace {

// How far a capture may jump, in key updates and in windows of the packet number.
constexpr std::uint64_t kGenerationReach = 8;
constexpr std::uint64_t kWindowReach = 16;
constexpr std::uint64_t kLastGenerationSearched = 256;

// Versions with the same labels have the same traffic keys.
bool is_first_with_its_labels(const VersionSpec& spec) {
  return &*std::ranges::find(known_versions(), spec.label_prefix, &VersionSpec::label_prefix) ==
         &spec;
}

std::optional<Opened> open_in_any_window(crypto::Aead& aead, const wire::Packet& packet,
                                         crypto::OpenedPacket unmasked, MutableBytes scratch) {
  const std::uint64_t window = std::uint64_t{1} << (8 * unmasked.header.number_size);
  const std::uint64_t nearest = unmasked.header.number.value;
  const std::uint64_t first = nearest - window * std::min(nearest / window, kWindowReach);
  const std::uint64_t last = std::min(nearest + window * kWindowReach, kMaxPacketNumber.value);
  for (std::uint64_t number = first; number <= last; number += window) {
    unmasked.header.number = {number};
    if (const auto opened = crypto::decrypt_payload(aead, packet, unmasked, scratch)) {
      return Opened{*opened, 0};
    }
  }
  return std::nullopt;
}

}  // namespace

void TrafficReader::make_guesses(PacketType type) {
  guesses_.clear();
  proven_ = false;
  secret_ = crypto::Secret::from(*keying_.secret).value();
  for (const VersionSpec& spec : known_versions()) {
    if (keying_.spec != nullptr ? keying_.spec != &spec : !is_first_with_its_labels(spec)) continue;
    for (const crypto::Suite suite : crypto::kSuites) {
      if (keying_.suite.value_or(suite) != suite || !crypto::is_available(suite)) continue;
      if (crypto::secret_size(suite) != secret_.bytes().size()) continue;
      Guess& guess = guesses_.emplace_back(Guess{&spec, suite});
      if (type == PacketType::one_rtt) {
        guess.one_rtt_keys.emplace(spec, suite, secret_);
      } else {
        guess.long_keys.emplace(crypto::derive_keys(spec, suite, secret_));
      }
    }
  }
}

std::optional<Opened> TrafficReader::open(const wire::Packet& packet, const Keying& keying,
                                          std::optional<PacketNumber> largest,
                                          MutableBytes scratch) {
  const bool one_rtt = packet.type == PacketType::one_rtt;
  const bool outdated = proven_ ? !one_rtt && keying.spec != keying_.spec : keying != keying_;
  if (outdated || guesses_.empty()) {
    keying_ = keying;
    make_guesses(packet.type);
  }
  for (Guess& guess : guesses_) {
    if (one_rtt && largest) guess.one_rtt_keys->on_zero_rtt_packet(*largest);
    const Result<Opened> opened = one_rtt
                                      ? guess.one_rtt_keys->decrypt(packet, scratch)
                                      : crypto::decrypt(*guess.long_keys, packet, largest, scratch)
                                            .map([](const crypto::OpenedPacket& plain) {
                                              return Opened{plain, 0};
                                            });
    if (!opened) continue;
    std::swap(guess, guesses_.front());
    guesses_.erase(guesses_.begin() + 1, guesses_.end());
    proven_ = true;
    failures_in_a_row_ = 0;
    generation_ = opened->generation;
    return *opened;
  }
  // The search costs hundreds of attempts, so a run of failures gets it ever more rarely.
  if (!one_rtt || guesses_.size() != 1) return std::nullopt;
  if (++failures_in_a_row_ > 8 && !std::has_single_bit(failures_in_a_row_)) return std::nullopt;
  auto opened = open_after_gap(packet, largest, scratch);
  if (!opened && acknowledged_ > largest) opened = open_after_gap(packet, acknowledged_, scratch);
  if (opened) {
    failures_in_a_row_ = 0;
    generation_ = opened->generation;
  }
  return opened;
}

// An endpoint never misses two key updates or a whole window of packet numbers; a capture can.
std::optional<Opened> TrafficReader::open_after_gap(const wire::Packet& packet,
                                                    std::optional<PacketNumber> largest,
                                                    MutableBytes scratch) {
  const VersionSpec& spec = *guesses_.front().spec;
  const crypto::Suite suite = guesses_.front().suite;
  crypto::HeaderMask mask(crypto::derive_keys(spec, suite, secret_));
  const auto unmasked = crypto::unmask_header(mask, packet, largest, scratch);
  if (!unmasked || generation_ > kLastGenerationSearched) return std::nullopt;

  crypto::Secret secret = secret_;
  for (std::uint64_t generation = 0; generation <= generation_ + kGenerationReach; ++generation) {
    if (generation % 2 == unmasked->header.key_phase &&
        generation + kGenerationReach >= generation_) {
      crypto::Aead aead(crypto::derive_keys(spec, suite, secret));
      if (const auto opened = open_in_any_window(aead, packet, *unmasked, scratch)) {
        return Opened{opened->packet, generation};
      }
    }
    secret = crypto::next_secret(spec, suite, secret);
  }
  return std::nullopt;
}

}  // namespace quicvet::capture
