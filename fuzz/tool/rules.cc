// quicvet rules
#include <algorithm>

#include "fuzz/check/rule_facts.h"
#include "fuzz/os/terminal.h"
#include "fuzz/tool/support/json_file.h"
#include "fuzz/tool/verb.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

using check::RuleFacts;
using Names = std::vector<std::string>;

const char* level_of(const RuleFacts& rule) { return rule.is_note ? "note" : "finding"; }

const char* mark_of(const RuleFacts& rule) {
  const rules::Entry* const entry = rules::find_entry(rule.id);
  if (rule.is_note) return " (note)";
  return entry && entry->basis == rules::kLegalInput ? " (legal input)" : "";
}

Names subjects_of(const RuleFacts& rule) {
  Names names;
  for (std::size_t bit = 0; bit < rules::kSubjectNames.size(); ++bit) {
    if ((rule.subjects >> bit & 1) != 0) names.emplace_back(rules::kSubjectNames.at(bit));
  }
  return names;
}

Names released_ids_of(const RuleFacts& rule) {
  const rules::Entry* const entry = rules::find_entry(rule.id);
  Names ids = entry ? Names(entry->released_ids.begin(), entry->released_ids.end()) : Names();
  std::erase(ids, "");
  return ids;
}

std::string rules_as_json(const std::vector<RuleFacts>& chosen) {
  Json list = Json::array();
  for (const RuleFacts& rule : chosen) {
    list.push_back({{"id", rule.id},
                    {"level", level_of(rule)},
                    {"impact", name_of(rules::impact_of(rule.id))},
                    {"section", rule.section},
                    {"statement", rule.statement},
                    {"subjects", subjects_of(rule)},
                    {"released_ids", released_ids_of(rule)},
                    {"stands_for", rule.stands_for}});
  }
  return dump_json({{"rules", list}}) + "\n";
}

std::string rules_as_text(const std::vector<RuleFacts>& chosen) {
  std::string words;
  for (const RuleFacts& rule : chosen) {
    const Names released = released_ids_of(rule);
    words += text(words.empty() ? "" : "\n", rule.id, mark_of(rule), "\n  ", rule.statement, "\n  ",
                  rule.section, rule.section.empty() ? "" : "; ",
                  "impact: ", name_of(rules::impact_of(rule.id)),
                  "; shown by: ", comma_separated(subjects_of(rule)),
                  released.empty() ? "" : "; also answers to: ", comma_separated(released), "\n");
  }
  return words;
}

std::string rules_as_page(const std::vector<RuleFacts>& chosen) {
  std::string page = R"(# All rules

Made by `quicvet rules --markdown > docs/reference/rules.md`. [Rules](../rules.md) explains the columns.

| Rule | What holds | Impact | Source | Shown by |
|---|---|---|---|---|
)";
  std::string released = R"(
## Released ids

These stay valid for the rules beside them, as far as a negotiation scenario shows those.

| Id | Rule |
|---|---|
)";
  for (const RuleFacts& rule : chosen) {
    if (rule.stands_for.empty()) {
      page += text("| `", rule.id, "`", mark_of(rule), " | ", rule.statement, " | ",
                   name_of(rules::impact_of(rule.id)), " | ", rule.section, " | ",
                   comma_separated(subjects_of(rule)), " |\n");
    }
    Names others;
    for (const rules::Entry* entry : rules::entries_answering_to(rule.id)) {
      if (entry->id != rule.id) others.push_back(text("`", entry->id, "`"));
    }
    if (!others.empty()) released += text("| `", rule.id, "` | ", comma_separated(others), " |\n");
  }
  return page + released;
}

class RulesVerb : public Verb {
 public:
  Usage usage() override {
    return {"rules",
            "List the rules, or explain one",
            {{"ID", "", "A rule's id, as a finding names it", &id_},
             {"--json", "", "Print JSON", &json_},
             {"--markdown", "", "Print the reference page", &markdown_}},
            {"quicvet rules", "quicvet rules stack.vn-empty-ignored", "quicvet rules --json"}};
  }

  Exit run() override {
    const std::vector<std::string_view> valid = rules::valid_ids();
    Names ids(valid.begin(), valid.end());
    if (!id_.empty()) {
      if (std::ranges::count(ids, id_) == 0) {
        throw CannotRun(text(id_, ": there is no such rule. The nearest is ", nearest(id_, ids)));
      }
      ids = check::facts_of(id_).stands_for;
      ids.insert(ids.begin(), id_);
    }
    std::vector<RuleFacts> chosen;
    std::ranges::transform(ids, std::back_inserter(chosen), check::facts_of);
    if (markdown_) {
      print(rules_as_page(chosen));
    } else {
      print(json_ ? rules_as_json(chosen) : rules_as_text(chosen));
    }
    return Exit::clean;
  }

 private:
  std::string id_;
  bool json_ = false;
  bool markdown_ = false;
};

const RegisterVerb<RulesVerb> kRulesVerb;

}  // namespace
}  // namespace quicvet::tool
