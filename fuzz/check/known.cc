#include "fuzz/check/known.h"

#include "fuzz/check/old_wordings.h"
#include "fuzz/support/text_file.h"
#include "props/rules/catalogue.h"

namespace quicvet::check {

KnownFindings KnownFindings::from_lines(std::string_view lines) {
  KnownFindings known;
  for (const std::string_view line : lines_of(lines)) {
    std::vector<std::string_view> fields = split(line, "\t", true);
    fields.resize(3);
    known.entries.push_back(
        {std::string(fields[0]), std::string(fields[1]), std::string(fields[2])});
  }
  return known;
}

std::string KnownFindings::to_lines() const {
  std::string lines;
  for (const KnownFinding& entry : entries) {
    lines += entry.rule + "\t" + entry.match + "\t" + entry.case_name + "\n";
  }
  return lines;
}

std::optional<std::size_t> KnownFindings::find(std::string_view rule, std::string_view case_name,
                                               std::string_view message,
                                               std::string_view released_id) const {
  for (std::size_t index = 0; index < entries.size(); ++index) {
    const KnownFinding& entry = entries[index];
    const bool names_rule = entry.rule == rule ? released_id.empty() || !entry.case_name.empty()
                                               : entry.rule == released_id;
    if (!entry.rule.empty() && names_rule &&
        (entry.case_name.empty() || entry.case_name == kAnyCase || entry.case_name == case_name) &&
        message.find(entry.match) != message.npos) {
      return index;
    }
    const std::string_view reported_as = released_id.empty() ? rule : released_id;
    if (covers_old_wording(entry, {reported_as, case_name, message})) return index;
  }
  return std::nullopt;
}

void KnownFindings::add_released_ids_of(std::string_view rule, const std::string& case_name,
                                        const std::string& reason) {
  const rules::Entry* const entry = rules::find_entry(rule);
  if (!entry || case_name.empty()) return;
  for (const std::string_view id : entry->released_ids) {
    if (!id.empty()) entries.push_back({std::string(id), "", case_name, reason});
  }
}

}  // namespace quicvet::check
