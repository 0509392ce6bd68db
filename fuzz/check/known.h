// Findings that a team knows of, as the quicvet command passes them to the programs that it runs.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace quicvet::check {

// In a fuzzer's report of a broken rule, before the name of the case.
inline constexpr std::string_view kCaseLabel = "\ncase: ";

// As an entry's case name, it stands for every case, also one that a released id reported.
inline constexpr std::string_view kAnyCase = "*";

struct KnownFinding {
  std::string rule;
  std::string match = {};      // Must occur in the message.
  std::string case_name = {};  // Must be the finding's, unless it is empty.
  std::string reason = {};

  bool operator==(const KnownFinding&) const = default;
};

class KnownFindings {
 public:
  // A line an entry: the rule's id, then `match` and `case_name`, each after a tab.
  static KnownFindings from_lines(std::string_view lines);
  std::string to_lines() const;

  // The first entry that covers a finding. One that was released under another id than `rule` is
  // covered by that id, and by `rule` only with its case: no entry covers more than it did.
  std::optional<std::size_t> find(std::string_view rule, std::string_view case_name,
                                  std::string_view message,
                                  std::string_view released_id = {}) const;
  // Covers what a scenario shows of a known finding: the same case of the same rule.
  void add_released_ids_of(std::string_view rule, const std::string& case_name,
                           const std::string& reason);

  std::vector<KnownFinding> entries;
};

}  // namespace quicvet::check
