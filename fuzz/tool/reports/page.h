// What the reports for people show, before it takes the form of HTML or Markdown.
#pragma once

#include "fuzz/tool/reports/report.h"

namespace quicvet::tool {

// Text that keeps its lines.
struct Block {
  std::string title;
  std::string words;
  std::string exchange = {};
  const SavedFinding* finding = nullptr;  // If it is about one.
};

struct Section {
  std::string title;
  std::vector<Block> blocks = {};
  // A header first.
  std::vector<std::vector<std::string>> rows = {};
  // For the first cell of each row: a file, relative to the output folder.
  std::vector<std::string> row_links = {};
  // For the second cell of each row: the finding whose block it leads to.
  std::vector<const SavedFinding*> row_findings = {};
};

// Those that have content: the table of findings, what the stack speaks, then what is wrong.
std::vector<Section> sections_of(const Report& report);
// The lines below the verdict.
std::vector<std::string> introduction_of(const Report& report);
Block block_of(const Fault& fault);

// `words` as text in XML or HTML, between tags or in an attribute.
std::string markup_text(std::string_view words);

// An exchange as arrows between the client and the server, and the style that it needs.
std::string html_ladder(const std::vector<check::Event>& events, const Report& report);
extern const std::string_view kLadderStyle;

std::string as_junit(const Report& report);
std::string as_markdown(const Report& report);
std::string as_html(const Report& report);

}  // namespace quicvet::tool
