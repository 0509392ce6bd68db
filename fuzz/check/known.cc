#include "fuzz/check/known.h"

#include <sstream>

namespace quicvet::adapters {

KnownFindings KnownFindings::from_lines(std::string_view lines) {
  KnownFindings known;
  std::istringstream stream{std::string(lines)};
  for (std::string line; std::getline(stream, line);) {
    const std::size_t tab = line.find('\t');
    known.entries.push_back({line.substr(0, tab), tab == line.npos ? "" : line.substr(tab + 1)});
  }
  return known;
}

std::string KnownFindings::to_lines() const {
  std::string lines;
  for (const KnownFinding& entry : entries) lines += entry.rule + "\t" + entry.match + "\n";
  return lines;
}

std::optional<std::size_t> KnownFindings::find(std::string_view rule,
                                               std::string_view message) const {
  for (std::size_t index = 0; index < entries.size(); ++index) {
    const KnownFinding& entry = entries[index];
    if (entry.rule == rule && message.find(entry.match) != message.npos) return index;
  }
  return std::nullopt;
}

}  // namespace quicvet::adapters
