#include "fuzz/adapters/host/target.h"

#include <numeric>
#include <random>

namespace quicvet::adapters {
namespace {

// Those of props/simulation that judge any stack. Its others need the reference's insides.
constexpr std::array<std::string_view, 22> kExchangeRules{
    "client.follows-retry",     "client.follows-vn",           "client.ignores-retry",
    "client.ignores-vn",        "client.packet-versions",      "client.sends-information",
    "negotiation.agreement",    "negotiation.close-code",      "negotiation.deployed-not-lost",
    "negotiation.legacy-peer",  "negotiation.literal-reading", "negotiation.missing-after-vn",
    "negotiation.no-downgrade", "negotiation.no-false-alarm",  "negotiation.specific-close-code",
    "retry.authenticated",      "server.checks-information",   "server.packet-versions",
    "server.retry-version",     "server.vn-content",           "server.vn-only-when-due",
    "server.vn-when-due"};

void mutate(Buffer& input, Bytes other, std::mt19937_64& random) {
  // Headers and choices stand at the front, so half of the changes go there.
  const std::size_t reach = random() % 2 ? input.size() : std::min<std::size_t>(input.size(), 24);
  const auto at = input.begin() + static_cast<std::ptrdiff_t>(random() % (reach + 1));
  const auto byte = static_cast<std::uint8_t>(random());
  switch (at == input.end() ? random() % 2 : random() % 8) {
    case 0: input.insert(at, byte); break;
    case 1: {
      const Bytes tail = other.subspan(random() % (other.size() + 1));
      input.insert(at, tail.begin(), tail.end());
      break;
    }
    case 2: input.erase(at); break;
    case 3: input.erase(at, input.end()); break;
    case 4: *at ^= static_cast<std::uint8_t>(1U << (byte % 8)); break;
    case 5: *at = byte % 22; break;
    default: *at = byte;
  }
}

}  // namespace

std::span<const Target* const> all_targets() {
  static constexpr std::array kAll{
      &kHeaderTarget,   &kVersionNegotiationTarget, &kRetryTarget,     &kParametersTarget,
      &kDatagramTarget, &kKeyUpdateTarget,          &kHandshakeTarget, &kNegotiationTarget};
  return kAll;
}

const Target* find_target(std::string_view name) {
  const auto found = std::ranges::find(all_targets(), name, &Target::name);
  return found == all_targets().end() ? nullptr : *found;
}

std::vector<const Rule*> stack_rules() {
  std::vector<const Rule*> linked = Rule::all();
  std::erase_if(linked, [](const Rule* rule) {
    return !rule->id.starts_with("stack.") && std::ranges::count(kExchangeRules, rule->id) == 0;
  });
  return linked;
}

Buffer case_at(const Battery& battery, std::uint64_t seed, std::uint64_t index) {
  if (index < battery.size()) return battery[index];
  constexpr std::size_t kMaxSize = 4096;
  std::mt19937_64 random(seed ^ (index * 0x9e3779b97f4a7c15));
  Buffer input = battery[random() % battery.size()];
  for (std::uint64_t changes = 1 + random() % 5; changes > 0; --changes) {
    mutate(input, battery[random() % battery.size()], random);
  }
  input.resize(std::min(input.size(), kMaxSize));
  return input;
}

Buffer counting(std::size_t size, std::uint8_t first) {
  Buffer bytes(size);
  std::iota(bytes.begin(), bytes.end(), first);
  return bytes;
}

const VersionSpec& pick_version(std::span<const VersionSpec* const> specs, std::uint8_t byte) {
  for (const VersionSpec* spec : specs) {
    if (index_of(*spec) == byte) return *spec;
  }
  return *specs[byte % specs.size()];
}

}  // namespace quicvet::adapters
