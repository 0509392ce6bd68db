// Findings that a team knows of, as the quicvet command passes them to the programs that it runs.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace quicvet::check {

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

  // The first entry that covers a finding.
  std::optional<std::size_t> find(std::string_view rule, std::string_view case_name,
                                  std::string_view message) const;

  std::vector<KnownFinding> entries;
};

}  // namespace quicvet::check
