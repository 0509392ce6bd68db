#include "fuzz/check/cases/capabilities.h"

namespace quicvet::check {
namespace {

// Rows that are added to the table must not change what a stored input picks.
const VersionSpec& any_of_released(std::span<const VersionSpec* const> specs, std::uint8_t choice) {
  constexpr std::uint8_t kReleasedRows = 4;
  const auto released = static_cast<std::size_t>(std::ranges::count_if(
      specs, [](const VersionSpec* spec) { return index_of(*spec) < kReleasedRows; }));
  return *specs[choice % (released > 0 ? released : specs.size())];
}

}  // namespace

const VersionSpec& pick_version(std::span<const VersionSpec* const> specs, std::uint8_t byte) {
  for (const VersionSpec* spec : specs) {
    if (index_of(*spec) == byte) return *spec;
  }
  return any_of_released(specs, byte);
}

std::vector<const VersionSpec*> Capabilities::specs() const {
  std::vector<const VersionSpec*> spoken;
  for (const VersionSpec& spec : known_versions()) {
    if (speaks(spec.number)) spoken.push_back(&spec);
  }
  return spoken;
}

const VersionSpec& Capabilities::other_version(const VersionSpec& used, std::uint8_t choice) const {
  std::vector<const VersionSpec*> others = specs();
  std::erase(others, &used);
  if (others.empty()) return known_versions()[index_of(used) == 0 ? 1 : 0];
  return any_of_released(others, choice);
}

std::vector<const VersionSpec*> Pairing::common_specs() const {
  std::vector<const VersionSpec*> specs = client.specs();
  std::erase_if(specs, [&](const VersionSpec* spec) { return !server.speaks(spec->number); });
  return specs;
}

}  // namespace quicvet::check
