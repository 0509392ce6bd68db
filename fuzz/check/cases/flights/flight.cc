#include "fuzz/check/cases/flights/flight.h"

#include <algorithm>
#include <set>
#include <stdexcept>

#include "fuzz/check/cases/flights/layout.h"
#include "fuzz/support/text_file.h"
#include "props/rules/text.h"

namespace quicvet::check {

Flight Flight::named(std::string_view name) {
  Flight flight;
  for (const std::string_view word : split(name, "+ \t")) {
    const auto spec = std::ranges::find(known_versions(), word, &VersionSpec::name);
    const auto facts = std::ranges::find(all_variations(), word, &VariationFacts::name);
    if (spec != known_versions().end()) {
      flight.spec_ = &*spec;
    } else if (facts != all_variations().end()) {
      flight.add(facts->variation);
    } else if (word != "plain") {
      throw UnknownWord(std::string(word.substr(0, 40)));
    }
  }
  if (const auto whole = flight.completed()) return *whole;
  throw std::invalid_argument(text("the variations of ", flight.name(), " do not go together"));
}

std::string Flight::name() const {
  std::string name(is_in_first_version() ? "" : spec_->name);
  for (const Variation variation : variations()) {
    name += text(name.empty() ? "" : "+", facts_of(variation).name);
  }
  return name.empty() ? "plain" : name;
}

std::vector<Variation> Flight::variations() const {
  std::vector<Variation> own;
  for (const VariationFacts& facts : all_variations()) {
    if (!has(facts.variation)) continue;
    for (const Variation base : facts.builds_on) std::erase(own, base);
    own.push_back(facts.variation);
  }
  return own;
}

void Flight::add(Variation variation) {
  set_.set(static_cast<std::size_t>(variation));
  for (const Variation base : facts_of(variation).builds_on) add(base);
}

std::optional<Flight> Flight::with(Variation variation) const {
  Flight next = *this;
  next.add(variation);
  return next.completed();
}

std::optional<Flight> Flight::completed() const {
  Flight next = *this;
  if (next.has(Variation::wrong_tag) && next.set_.count() > 1) return std::nullopt;
  for (const std::vector<Variation>& set : exclusive_variations()) {
    if (std::ranges::count_if(set, [&](Variation one) { return next.has(one); }) > 1) {
      return std::nullopt;
    }
  }
  const std::size_t datagrams = datagram_count_of(next);
  if (datagrams > 1 && !next.has(Variation::two_datagrams)) next.add(Variation::two_datagrams);
  if (datagrams == 0) return std::nullopt;
  return next;
}

std::vector<Flight> Flight::simpler() const {
  std::vector<Flight> flights;
  if (!is_in_first_version()) flights.emplace_back().set_ = set_;
  for (const Variation variation : variations()) {
    Flight less = *this;
    less.set_.reset(static_cast<std::size_t>(variation));
    if (less.completed() == less) flights.push_back(less);
  }
  return flights;
}

bool Flight::includes(const Flight& other) const {
  return (set_ & other.set_) == other.set_ && (spec_ == other.spec_ || other.is_in_first_version());
}

Buffer Flight::bytes_for(std::string_view purpose, std::size_t size) const {
  // FNV-1a of names, which a new variation leaves as they are; then SplitMix64.
  std::uint64_t state = 0xcbf29ce484222325;
  const auto absorb = [&](std::string_view word) {
    for (const char letter : word) state = (state ^ std::uint8_t(letter)) * 0x100000001b3;
  };
  absorb(purpose);
  absorb(spec_->name);
  for (const VariationFacts& facts : all_variations()) {
    if (has(facts.variation)) absorb(facts.name);
  }
  Buffer bytes(size);
  for (std::uint8_t& byte : bytes) {
    std::uint64_t mixed = state += 0x9e3779b97f4a7c15;
    mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9;
    byte = static_cast<std::uint8_t>((mixed ^ mixed >> 27) * 0x94d049bb133111eb >> 56);
  }
  return bytes;
}

std::vector<std::vector<Flight>> flight_battery() {
  std::vector<Flight> plain;
  std::vector<Flight> alone;
  std::vector<Flight> in_other_versions;
  for (const VersionSpec& spec : known_versions()) {
    std::vector<Flight>& stage = plain.empty() ? alone : in_other_versions;
    plain.emplace_back(spec);
    for (const VariationFacts& facts : all_variations()) {
      stage.push_back(Flight(spec).with(facts.variation).value());
    }
  }
  std::vector<Flight> pairs;
  std::set<std::string> names;
  for (const Flight& flight : alone) names.insert(flight.name());
  for (std::size_t second = 0; second < kVariationCount; ++second) {
    for (std::size_t first = 0; first < second; ++first) {
      const auto pair = alone[second].with(static_cast<Variation>(first));
      if (pair && names.insert(pair->name()).second) pairs.push_back(*pair);
    }
  }
  // A reader that counts bytes takes these for whole while the part with the name is still due.
  for (const char* repeat : {"datagram-repeated", "retry-midway"}) {
    pairs.push_back(Flight::named(text("datagrams-interleaved+many-suites+", repeat)));
  }
  return {plain, alone, in_other_versions, pairs};
}

Flight random_flight(std::mt19937_64& random, std::span<const Flight> avoided) {
  Flight flight;
  const auto move_to = [&](const std::optional<Flight>& next) {
    const auto is_included = [&](const Flight& other) { return next->includes(other); };
    if (next && std::ranges::none_of(avoided, is_included)) flight = *next;
  };
  move_to(Flight(known_versions()[random() % known_versions().size()]));
  for (auto count = 3 + random() % 8; count > 0; --count) {
    move_to(flight.with(static_cast<Variation>(random() % (kVariationCount - 1))));
  }
  return flight;
}

}  // namespace quicvet::check
