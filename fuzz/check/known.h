// Findings that a team knows of, as the quicvet command passes them to the programs that it runs.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace quicvet::adapters {

inline constexpr const char* kAdapterVariable = "QUICVET_ADAPTER";
inline constexpr const char* kServerVariable = "QUICVET_SERVER_ADAPTER";
// A line an entry: the rule's id, then a tab and the text to match if there is one.
inline constexpr const char* kKnownVariable = "QUICVET_KNOWN";

struct KnownFinding {
  std::string rule;
  std::string match;  // Must occur in the message.
  std::string reason = {};
};

class KnownFindings {
 public:
  static KnownFindings from_lines(std::string_view lines);
  std::string to_lines() const;

  // The first entry that covers a finding.
  std::optional<std::size_t> find(std::string_view rule, std::string_view message) const;

  std::vector<KnownFinding> entries;
};

}  // namespace quicvet::adapters
