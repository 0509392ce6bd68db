// Runs a rule on generated cases with RapidCheck, inside a GoogleTest test.
//
//   TEST(Varint, IsCoded) {
//     for_all({.classes = {"eight bytes"}}, [] {
//       const auto value = shown("value", gen::number(wire::kMaxVarint));
//       reach("eight bytes", value >= 1 << 30);
//       return rules::varint_agrees(value, 0);
//     });
//   }
//
// The seed is fixed unless QUICVET_SEED gives one. QUICVET_SCALE multiplies the number of cases.
#pragma once

#include <functional>

#include "props/rules/rule.h"

namespace quicvet::props {

struct Plan {
  int cases = 300;
  std::vector<std::string> classes;  // The test fails unless some case reaches each.
};

// Draws its values from gen:: or with RapidCheck's own `*generator`.
using Property = std::function<rules::Verdict()>;

// Fails the current test with the smallest failing case, the rule that it breaks, and the seed.
void for_all(const Plan& plan, const Property& property);
// What for_all() would fail with; empty if the property holds.
std::string failure_of(const Plan& plan, const Property& property);

// Counts the current case in a class.
void reach(std::string_view name, bool when = true);

// Adds a line to the report, should the current case be the one that fails.
void note(const std::string& line);

// The same for a value, bytes in hex.
template <typename T>
T shown(std::string_view name, T value) {
  note(text(name, ": ", value));
  return value;
}

}  // namespace quicvet::props
