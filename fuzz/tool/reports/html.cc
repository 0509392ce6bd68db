// One HTML page that loads nothing and runs no script.
#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "fuzz/os/terminal.h"
#include "fuzz/tool/reports/page.h"
#include "fuzz/tool/reports/words.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

constexpr std::string_view kHtmlHead = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>quicvet report</title>
<style>
:root { color-scheme: light dark; --good: #1a7f37; --bad: #c5221f; --line: #0b62c4; --faint: #8884 }
@media (prefers-color-scheme: dark) { :root { --good: #56d364; --bad: #ff8b82; --line: #6cb2ff } }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin-top: 2rem }
h3 { font-size: 1rem; overflow-wrap: anywhere }
.good { color: var(--good) }
.bad { color: var(--bad); font-weight: 600 }
table { border-collapse: collapse; display: block; overflow-x: auto; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .9rem; border-bottom: 1px solid var(--faint); text-align: right; white-space: nowrap }
th:first-child, td:first-child { text-align: left; padding-left: 0 }
.words { text-align: left; white-space: normal }
summary { cursor: pointer; color: var(--line) }
pre { background: #8882; padding: .8rem; white-space: pre-wrap; overflow-wrap: anywhere }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(17rem, 1fr)); gap: 1rem 1.5rem }
figure { margin: 0 }
svg text { fill: currentColor; font-size: 11px }
svg .axis { fill: none; stroke: #888 }
svg .edges { fill: none; stroke: var(--line); stroke-width: 2; stroke-linecap: round }
.impact { font-weight: 600; text-align: left }
.crash, .attack { color: var(--bad) }
.name { text-align: left }
)";

// Always a relative address, whatever `path` holds.
std::string html_link(std::string_view path, std::string_view label) {
  std::string address = "./";
  for (const char letter : path) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool plain =
        std::isalnum(byte) != 0 || letter == '/' || letter == '.' || letter == '-' || letter == '_';
    address += plain ? std::string(1, letter) : fmt::format("%{:02X}", byte);
  }
  return fmt::format(R"(<a href="{}">{}</a>)", address, markup_text(label));
}

std::string html_cell_class(std::string_view heading, std::string_view cell) {
  if (heading == "Result") return cell == "ok" ? R"( class="good")" : R"( class="bad")";
  if (heading == "Impact") return text(R"( class="impact )", markup_text(cell), "\"");
  if (heading == "Name") return R"( class="name")";
  constexpr auto kOfWords = std::to_array<std::string_view>(
      {"Statement", "Reason", "Source", "Why", "What is wrong", "Spoken"});
  return std::ranges::count(kOfWords, heading) > 0 ? R"( class="words")" : "";
}

// An address in the page. Two causes may have one name, so it is not made of that.
std::string anchor_of(const SavedFinding& finding, const Report& report) {
  std::size_t number = 0;
  for (const TargetReport& target : report.targets) {
    for (const auto& [status, list] : kFindingLists) {
      for (const SavedFinding& other : target.*list) {
        ++number;
        if (&other == &finding) return text("finding-", number);
      }
    }
  }
  return "";
}

std::string html_table(const Section& section, const Report& report) {
  if (section.rows.empty()) return "";
  const std::vector<std::string>& headings = section.rows.front();
  std::string html = "<table>\n<tr>";
  for (const std::string& heading : headings) {
    html +=
        text("<th", heading == "Result" ? "" : html_cell_class(heading, ""), ">", heading, "</th>");
  }
  for (std::size_t row = 1; row < section.rows.size(); ++row) {
    html += "</tr>\n<tr>";
    for (std::size_t column = 0; column < headings.size(); ++column) {
      const std::string& cell = section.rows[row][column];
      std::string content = markup_text(cell);
      if (column == 0 && !section.row_links.empty()) {
        content = html_link(section.row_links[row - 1], cell);
      } else if (column == 1 && !section.row_findings.empty()) {
        content = fmt::format(R"(<a href="#{}">{}</a>)",
                              anchor_of(*section.row_findings[row - 1], report), content);
      }
      html += text("<td", html_cell_class(headings[column], cell), ">", content, "</td>");
    }
  }
  return html + "</tr>\n</table>\n";
}

std::string html_block(const Block& block, const Report& report) {
  const SavedFinding* const finding = block.finding;
  std::string html;
  if (!block.title.empty()) {
    html = text("<h3", finding ? text(" id=\"", anchor_of(*finding, report), "\"") : "", ">",
                markup_text(block.title), "</h3>\n");
  }
  html += text("<pre>", markup_text(block.words), "</pre>\n");
  if (!finding) return html;
  if (!finding->events.empty()) {
    // A replay passes over what is known or a note, so only the new findings have that command.
    html += text("<details", finding->reproduce.empty() ? "" : " open",
                 "><summary>The exchange</summary>", html_ladder(finding->events, report),
                 "</details>\n");
  } else if (!block.exchange.empty()) {
    html += text("<details><summary>The input and the exchange</summary><pre>",
                 markup_text(block.exchange), "</pre></details>\n");
  }
  if (!finding->input_file.empty()) html += text("<p>", html_link(finding->input_file, "Input"));
  if (!finding->log_file.empty()) html += text(" &middot; ", html_link(finding->log_file, "Log"));
  for (const std::string& file : finding->captures)
    html += text(" &middot; ", html_link(file, "Capture"));
  return html + "\n";
}

// Each plot spans its own target's time and edges: targets take turns, and differ in size.
std::string coverage_plot(const TargetReport& target) {
  constexpr double kLeft = 44;
  constexpr double kRight = 292;
  constexpr double kTop = 8;
  constexpr double kBottom = 108;
  const CoveragePoint first = target.coverage.front();
  const CoveragePoint last = target.coverage.back();
  const double duration = std::max(last.seconds - first.seconds, 0.01);
  const std::uint64_t top = std::max(last.edges, first.edges + 1);
  std::string steps = fmt::format("M{} {}", kLeft, kBottom);
  for (const CoveragePoint& point : target.coverage) {
    const double gained =
        static_cast<double>(point.edges - first.edges) / static_cast<double>(top - first.edges);
    steps += fmt::format("H{:.1f}V{:.1f}",
                         kLeft + (kRight - kLeft) * (point.seconds - first.seconds) / duration,
                         kBottom - (kBottom - kTop) * gained);
  }
  const std::string caption = text(markup_text(target.name), ": ", grouped(first.edges), " to ",
                                   grouped(last.edges), " edges");
  return fmt::format(
      R"(<figure><figcaption>{0}</figcaption><svg viewBox="0 0 300 130" role="img" aria-label="{0}">
<path class="axis" d="M42 4V111H296"/><path class="edges" d="{1}"/>
<text x="38" y="12" text-anchor="end">{2}</text><text x="38" y="111" text-anchor="end">{3}</text>
<text x="44" y="125">{4:.1f} s</text><text x="296" y="125" text-anchor="end">{5:.1f} s</text>
</svg></figure>
)",
      caption, steps, grouped(top), grouped(first.edges), first.seconds, last.seconds);
}

std::string coverage_plots(const Report& report) {
  std::string plots;
  for (const TargetReport& target : report.targets) {
    if (!target.coverage.empty()) plots += coverage_plot(target);
  }
  if (plots.empty()) return "";
  return "<h2>Coverage over time</h2>\n<p>Edges reached, from those of the starting inputs, by the "
         "run's clock.</p>\n<div class=\"plots\">\n" +
         plots + "</div>\n";
}

}  // namespace

std::string as_html(const Report& report) {
  std::string html = text(kHtmlHead, kLadderStyle, "</style>\n", R"(<h1>quicvet: <span class=")",
                          report.verdict == RunVerdict::passed ? "good" : "bad", "\">",
                          report.verdict, "</span></h1>\n");
  for (const std::string& line : introduction_of(report))
    html += text("<p>", markup_text(line), "</p>\n");
  for (const Section& section : sections_of(report)) {
    html += text("<h2>", section.title, "</h2>\n");
    for (const Block& block : section.blocks) html += html_block(block, report);
    html += html_table(section, report);
  }
  return html + coverage_plots(report) + "</html>\n";
}

}  // namespace quicvet::tool
