#include "fuzz/check/old_wordings.h"

#include <algorithm>
#include <map>

#include "fuzz/check/judges/trial.h"

namespace quicvet::check {
namespace {

// A {name} stands for the same words throughout its row, and spans no ": " or "; ". A case is
// matched whole, and a message anywhere. An empty field of `now` matches all, and one of `old` has
// not changed.
struct Rewording {
  Wording now;
  Wording old;
};

// clang-format off
const std::vector<Rewording> kOfAllSubjects{
};

// Captures had wordings of their own up to release c2318f7.
const std::vector<Rewording> kOfCaptures{
};
// clang-format on

using Names = std::map<std::string_view, std::string_view>;

// Takes `pattern` from the front of `words`, and notes what its names stand for.
bool take_pattern(std::string_view pattern, std::string_view& words, Names& names) {
  const std::string_view literal = pattern.substr(0, pattern.find('{'));
  if (!words.starts_with(literal)) return false;
  const std::string_view rest = words.substr(literal.size());
  if (literal.size() == pattern.size()) {
    words = rest;
    return true;
  }
  pattern.remove_prefix(literal.size());
  const std::string_view name = pattern.substr(0, pattern.find('}') + 1);
  pattern.remove_prefix(name.size());
  const std::size_t most =
      std::min({rest.find(": "), rest.find("; "), rest.find('\n'), rest.size()});
  for (std::size_t size = pattern.empty() ? most : 1; size <= most; ++size) {
    const auto [named, is_new] = names.emplace(name, rest.substr(0, size));
    words = rest.substr(size);
    if (named->second == rest.substr(0, size) && take_pattern(pattern, words, names)) return true;
    if (is_new) names.erase(named);
  }
  return false;
}

bool fits_whole(std::string_view pattern, std::string_view words, Names& names) {
  return take_pattern(pattern, words, names) && words.empty();
}

std::string filled(std::string_view pattern, const Names& names) {
  std::string words(pattern);
  for (const auto& [name, value] : names) {
    for (auto at = words.find(name); at != words.npos; at = words.find(name, at + value.size()))
      words.replace(at, name.size(), value);
  }
  return words;
}

bool covers_by(const Rewording& row, const KnownFinding& entry, const Wording& finding) {
  const auto& [now, old] = row;
  if (!now.rule.empty() && now.rule != finding.rule) return false;
  if (entry.rule != (old.rule.empty() ? finding.rule : old.rule)) return false;
  Names names;
  if (!now.case_name.empty() && !fits_whole(now.case_name, finding.case_name, names)) return false;
  for (std::size_t at = 0; at <= finding.message.size(); ++at) {
    std::string_view after = finding.message.substr(at);
    if (!take_pattern(now.message, after, names)) continue;
    const bool has_case = entry.case_name.empty() ||
                          (old.case_name.empty()
                               ? as_case_name(entry.case_name) == as_case_name(finding.case_name)
                               : fits_whole(old.case_name, entry.case_name, names));
    const std::string message =
        old.message.empty()
            ? std::string(finding.message)
            : text(finding.message.substr(0, at), filled(old.message, names), after);
    return has_case && message.find(entry.match) != message.npos;
  }
  return false;
}

}  // namespace

bool covers_old_wording(const KnownFinding& entry, const Wording& finding) {
  const auto covers = [&](const Rewording& row) { return covers_by(row, entry, finding); };
  if (std::ranges::any_of(kOfAllSubjects, covers)) return true;
  std::string_view message = finding.message;
  Names names;
  // The empty row is for case names, which had spaces and capitals in captures.
  return take_pattern("the {end} of connection ", message, names) &&
         (covers({}) || std::ranges::any_of(kOfCaptures, covers));
}

}  // namespace quicvet::check
