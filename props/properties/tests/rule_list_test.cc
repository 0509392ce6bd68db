// docs/rules.md ends with a table of every rule. With QUICVET_UPDATE_DOCS=1 this test rewrites it.
#include <gtest/gtest.h>

#include <fstream>
#include <sstream>

#include "props/rules/rule.h"

namespace quicvet::rules {
namespace {

constexpr const char* kPage = QUICVET_SOURCE_DIR "/docs/rules.md";
constexpr std::string_view kTableHead = "| Rule | What holds | Source |\n|---|---|---|\n";

TEST(RuleList, IdsAreUnique) {
  const std::vector<const Rule*> rules = Rule::all();
  ASSERT_FALSE(rules.empty());
  for (std::size_t index = 1; index < rules.size(); ++index) {
    EXPECT_NE(rules[index - 1]->id, rules[index]->id);
  }
}

TEST(RuleList, TheManualIsCurrent) {
  std::ostringstream stored;
  stored << std::ifstream(kPage).rdbuf();
  const std::size_t table_start = stored.str().find(kTableHead);
  ASSERT_NE(table_start, std::string::npos) << kPage << " has no table of rules";

  std::string page = text(stored.str().substr(0, table_start), kTableHead);
  for (const Rule* rule : Rule::all()) {
    page += text("| `", rule->id, "`", rule->severity == Severity::note ? " (note)" : "", " | ",
                 rule->statement, " | ", rule->section, " |\n");
  }
  if (std::getenv("QUICVET_UPDATE_DOCS") != nullptr) {
    ASSERT_TRUE(std::ofstream(kPage) << page << std::flush) << "cannot write " << kPage;
    return;
  }
  EXPECT_EQ(page, stored.str()) << "To rewrite the table: QUICVET_UPDATE_DOCS=1 "
                                << program_invocation_name;
}

}  // namespace
}  // namespace quicvet::rules
