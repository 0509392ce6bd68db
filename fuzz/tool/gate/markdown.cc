// A summary in Markdown, for a CI job's page.
#include "fuzz/tool/gate/results.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

std::string markdown_cell(std::string_view words) {
  std::string safe;
  for (const char letter : markup_text(words)) {
    if (std::string_view("\\`*_[]|~$:@").find(letter) != std::string_view::npos) safe += '\\';
    safe += letter == '\n' ? ' ' : letter;
  }
  return safe;
}

std::string markdown_table(const Rows& rows) {
  if (rows.size() < 2) return "";
  std::string table;
  for (const auto& row : rows) {
    for (const std::string& cell : row) table += text("| ", markdown_cell(cell), " ");
    table += "|\n";
    if (&row != &rows.front()) continue;
    for (std::size_t i = 0; i < row.size(); ++i) table += "|---";
    table += "|\n";
  }
  return table + "\n";
}

// Markdown has no meaning between these tags, and the escaped text cannot close them.
std::string markdown_block(std::string_view title, std::string_view words) {
  return text("### ", markdown_cell(title), "\n\n<pre>\n", markup_text(words), "</pre>\n\n");
}

}  // namespace

std::string as_markdown(const GateResults& results) {
  Rows coverage = coverage_rows(results.coverage);
  coverage.resize(std::min<std::size_t>(coverage.size(), 2));
  std::string page = text("## quicvet: ", results.passed() ? "passed" : "failed", "\n\n",
                          markdown_table(step_rows(results.steps)),
                          markdown_table(target_rows(results.report)), markdown_table(coverage));
  for (const TargetReport& target : results.report.targets) {
    for (const Finding& finding : target.findings) {
      page += markdown_block(text(target.name, ": ", finding.rule), finding_text(finding, target));
    }
    if (!target.error.empty()) page += markdown_block(target.name + ": error", target.error);
  }
  for (const GateStep& step : results.steps) {
    if (!step.passed) page += markdown_block(text("The ", step.name, " check failed"), step.log);
  }
  return page;
}

}  // namespace quicvet::tool
