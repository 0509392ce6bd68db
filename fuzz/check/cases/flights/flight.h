// A case for a passive reader: one connection's way of sending its ClientHello.
#pragma once

#include <bitset>
#include <optional>
#include <random>
#include <stdexcept>
#include <string>

#include "fuzz/check/cases/flights/variations.h"
#include "lib/wire/version_table.h"

namespace quicvet::check {

// Its what() is a word that is no version or variation.
struct UnknownWord : std::invalid_argument {
  using invalid_argument::invalid_argument;
};

// Every byte of the connection follows from the version and the variations.
class Flight {
 public:
  // The plain flight: a small ClientHello in one frame of one Initial.
  explicit Flight(const VersionSpec& spec = known_versions().front()) : spec_(&spec) {}

  // From its name. Throws UnknownWord, or std::invalid_argument with another cause.
  static Flight named(std::string_view name);
  // "plain", "v2", "frames-reversed" or "v2+token+ipv6". Stored inputs and known findings hold it.
  std::string name() const;

  const VersionSpec& spec() const { return *spec_; }
  bool has(Variation variation) const { return set_[static_cast<std::size_t>(variation)]; }
  // Its variations, but for those that another of them builds on.
  std::vector<Variation> variations() const;

  // With what `variation` builds on, and in two datagrams if one no longer holds it. Nothing if the
  // variation cannot join the others.
  std::optional<Flight> with(Variation variation) const;
  // The flights that differ from the plain one in one point less.
  std::vector<Flight> simpler() const;
  // Whether it differs from the plain one in all that `other` does.
  bool includes(const Flight& other) const;

  // Bytes that look random, and differ from flight to flight and from purpose to purpose.
  Buffer bytes_for(std::string_view purpose, std::size_t size) const;

  bool operator==(const Flight&) const = default;

 private:
  void add(Variation variation);
  std::optional<Flight> completed() const;
  bool is_in_first_version() const { return spec_ == &known_versions().front(); }

  const VersionSpec* spec_;
  std::bitset<kVariationCount> set_;
};

// The battery, in the order in which it runs: the plain flight of each version, each variation in
// the first version, each in the others, and every pair and two triples in the first.
std::vector<std::vector<Flight>> flight_battery();

// Any version, and about three to ten variations, but nothing that includes one of `avoided`.
Flight random_flight(std::mt19937_64& random, std::span<const Flight> avoided);

}  // namespace quicvet::check
