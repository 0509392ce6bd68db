// From fuzz input to a scenario. The layout is in docs/reference/inputs.md, and is stored data.
#pragma once

#include "props/rules/input.h"
#include "props/simulation/scenario.h"

namespace quicvet::simulation {

inline constexpr std::size_t kMaxSteps = 32;

using rules::bit;

// How an input names versions: 0 to 3 are rows of the table, as Input::row() has them.
class VersionCodes {
 public:
  explicit VersionCodes(VersionTable table, const rules::Input& input = rules::Input({}));

  // 4 is a reserved version, 5 an unknown one and 6 is 0; `number` is taken modulo `choices`.
  Version one(unsigned number, unsigned choices) const;
  // The input's free bytes choose these two, if it has any.
  Version reserved() const { return versions_[kReservedCode]; }
  Version unknown() const { return versions_[kUnknownCode]; }
  // The rows whose bit is set, in order number `order` (modulo 24), then the other three likewise.
  Versions some(unsigned mask, unsigned order = 0) const;
  // Bit 3 * from + k: `from` is compatible with the k-th of the other rows.
  Compatibility relation(unsigned bits) const;

 private:
  static constexpr std::size_t kReservedCode = 4;
  static constexpr std::size_t kUnknownCode = 5;

  std::array<Version, 7> versions_;
};

// The two ends alone, from the first nine bytes.
Scenario read_setup(rules::Input& input);
Scenario read_scenario(rules::Input& input);

// What a stack other than the reference can be set up to do.
struct StackAbilities {
  Versions versions;
  std::optional<Profile> profile = Profile::rfc9368;
  bool can_start_with_reserved = false;
  bool has_separate_sets = false;  // Offered and Fully Deployed can differ from Acceptable.
};

// The nearest scenario that two such stacks can play: real versions that they speak, and their
// profiles. A stack does not say how it reads section 4, so it is allowed the literal reading.
Scenario fit_to(Scenario scenario, const StackAbilities& client, const StackAbilities& server);

}  // namespace quicvet::simulation
