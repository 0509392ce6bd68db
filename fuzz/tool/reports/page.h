// What the reports for people show, before it takes the form of HTML or Markdown.
#pragma once

#include "fuzz/tool/reports/report.h"

namespace quicvet::tool {

// Text that keeps its lines.
struct Block {
  std::string title;
  std::string words;
  std::string exchange = {};
  std::string input = {};  // files, relative to the output folder
  std::string log = {};
  std::vector<std::string> captures = {};
};

struct Section {
  std::string title;
  std::vector<Block> blocks = {};
  // A header first.
  std::vector<std::vector<std::string>> rows = {};
  std::vector<std::string> row_links = {};
};

// Those that have content, what is wrong first.
std::vector<Section> sections_of(const Report& report);
// The lines below the verdict.
std::vector<std::string> introduction_of(const Report& report);
Block block_of(const Fault& fault);

// `words` as text in XML or HTML, between tags or in an attribute.
std::string markup_text(std::string_view words);

std::string as_junit(const Report& report);
std::string as_markdown(const Report& report);
std::string as_html(const Report& report);

}  // namespace quicvet::tool
