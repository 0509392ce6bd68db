#include "fuzz/check/rule_facts.h"

#include "fuzz/os/terminal.h"

namespace quicvet::check {

RuleFacts facts_of(std::string_view id) {
  RuleFacts facts{std::string(id)};
  const rules::Entry* const own = rules::find_entry(id);
  for (const rules::Entry* entry : own ? std::vector{own} : rules::entries_answering_to(id)) {
    facts.is_note = facts.is_note && entry->severity == rules::Severity::note;
    facts.subjects |= entry->subjects;
    if (facts.section.empty()) facts.section = entry->section;
    if (!own) facts.stands_for.emplace_back(entry->id);
  }
  facts.statement =
      own ? std::string(own->statement)
          : "What negotiation scenarios show of " + comma_separated(facts.stands_for) + ".";
  return facts;
}

}  // namespace quicvet::check
