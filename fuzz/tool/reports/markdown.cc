// A summary in Markdown, for a CI job's page.
#include "fuzz/tool/reports/page.h"
#include "fuzz/tool/reports/words.h"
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

std::string markdown_table(std::span<const std::vector<std::string>> rows) {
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
std::string markdown_block(const Block& block) {
  return text(block.title.empty() ? "" : text("#### ", markdown_cell(block.title), "\n\n"),
              "<pre>\n", markup_text(block.words), "</pre>\n\n",
              block.exchange.empty()
                  ? ""
                  : text("<details><summary>The input and the exchange</summary>\n\n<pre>\n",
                         markup_text(block.exchange), "</pre>\n\n</details>\n\n"));
}

}  // namespace

std::string as_markdown(const Report& report) {
  std::string page = text("## quicvet: ", report.verdict, "\n\n");
  for (const std::string& line : introduction_of(report)) page += markdown_cell(line) + "\n\n";
  for (const Section& section : sections_of(report)) {
    page += text("### ", section.title, "\n\n");
    for (const Block& block : section.blocks) page += markdown_block(block);
    // Rows that link to files are for the HTML page; the first is their total.
    const std::span rows(section.rows);
    page += markdown_table(section.row_links.empty() ? rows : rows.first(2));
  }
  return page;
}

}  // namespace quicvet::tool
