// The downgrade checks meet only at the end of a sequence that random events seldom make: a VN
// packet, then an Initial that may switch versions, then parameters that may be wrong or missing.
// This plays all of them over v1 and v2. docs/reference/inputs.md gives the layout of the input.
#include <gtest/gtest.h>

#include "props/rules/negotiation/negotiation_input.h"

namespace quicvet::props {
namespace {

using Event = std::array<std::uint8_t, 4>;

constexpr std::array<std::uint8_t, 3> kHonestV1OrV2{0, 1, 2};
constexpr std::array<std::uint8_t, 4> kSetsOfV1AndV2{0, 1, 2, 3};

std::vector<Buffer> all_clients() {
  constexpr auto kKind = static_cast<std::uint8_t>(rules::NegotiationInput::client_events);
  constexpr std::array<std::uint8_t, 2> kV1OrV2First{0, 6};
  // All speak v1 and v2. They start with one of those, or with a reserved version.
  constexpr std::array<std::uint8_t, 3> kStarts{0x03, 0x13, 0x43};
  std::vector<Buffer> clients;
  for (const bool literal : {false, true}) {
    for (const bool draft : {false, true}) {
      for (const std::uint8_t order : kV1OrV2First) {
        for (const std::uint8_t start : kStarts) {
          clients.push_back({kKind, static_cast<std::uint8_t>(literal ? 2 : 0),
                             static_cast<std::uint8_t>(draft), 0, 0, order, start, 0, 0, 0, 0});
        }
      }
    }
  }
  return clients;
}

std::vector<Buffer> each_followed_by(const std::vector<Buffer>& inputs,
                                     const std::vector<Event>& events) {
  std::vector<Buffer> longer;
  for (const Buffer& input : inputs) {
    for (const Event& event : events) {
      Buffer& next = longer.emplace_back(input);
      next.insert(next.end(), event.begin(), event.end());
    }
  }
  return longer;
}

TEST(ClientSequences, EveryVnInitialAndParametersOverV1AndV2) {
  const std::vector<Event> vn_packets{{2, 0, 1, 0}, {2, 0, 2, 0}, {2, 0, 3, 0}};
  std::vector<Event> initials;
  std::vector<Event> parameters{{5, 0, 0, 0}};  // Without version_information.
  for (const std::uint8_t version : kHonestV1OrV2) {
    initials.push_back({0, version, 0, 0});
    for (const std::uint8_t set : kSetsOfV1AndV2) parameters.push_back({1, version, set, 0});
  }
  const auto started = each_followed_by(each_followed_by(all_clients(), vn_packets), initials);
  for (const Buffer& input : each_followed_by(started, parameters)) {
    const rules::Verdict verdict = rules::negotiation_input_holds(input);
    ASSERT_TRUE(verdict) << "negotiation input " << to_hex(input) << ": " << verdict.report();
  }
}

}  // namespace
}  // namespace quicvet::props
