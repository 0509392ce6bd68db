// One HTML page that loads nothing and runs no script.
#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "fuzz/os/terminal.h"
#include "fuzz/tool/gate/results.h"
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
pre { background: #8882; padding: .8rem; white-space: pre-wrap; overflow-wrap: anywhere }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(17rem, 1fr)); gap: 1rem 1.5rem }
figure { margin: 0 }
svg text { fill: currentColor; font-size: 11px }
svg .axis { fill: none; stroke: #888 }
svg .edges { fill: none; stroke: var(--line); stroke-width: 2; stroke-linecap: round }
</style>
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

// The first cell of each row links to its entry of `links`, if there are any.
std::string html_table(std::string_view title, const Rows& rows,
                       const std::vector<std::string>& links = {}) {
  if (rows.size() < 2) return "";
  std::string html = text("<h2>", title, "</h2>\n<table>\n<tr>");
  for (const std::string& heading : rows.front()) html += text("<th>", heading, "</th>");
  for (std::size_t row = 1; row < rows.size(); ++row) {
    html += "</tr>\n<tr>";
    for (std::size_t column = 0; column < rows[row].size(); ++column) {
      const std::string& cell = rows[row][column];
      const bool is_result = rows.front()[column] == "Result";
      html += !is_result ? "<td>" : cell == "ok" ? R"(<td class="good">)" : R"(<td class="bad">)";
      html += column == 0 && !links.empty() ? html_link(links[row - 1], cell) : markup_text(cell);
      html += "</td>";
    }
  }
  return html + "</tr>\n</table>\n";
}

std::string html_block(std::string_view title, std::string_view words) {
  return text("<h3>", markup_text(title), "</h3>\n<pre>", markup_text(words), "</pre>\n");
}

std::string html_problems(const GateResults& results) {
  std::string html;
  for (const TargetReport& target : results.report.targets) {
    for (const Finding& finding : target.findings) {
      html += html_block(text(target.name, ": ", finding.rule), finding_text(finding, target));
      if (!finding.input.empty()) html += text("<p>", html_link(finding.input, "Input"));
      if (!finding.log.empty()) html += text(" &middot; ", html_link(finding.log, "Log"));
    }
    if (!target.error.empty()) html += html_block(target.name + ": error", target.error);
  }
  for (const GateStep& step : results.steps) {
    if (!step.passed) html += html_block(text("The ", step.name, " check failed"), step.log);
  }
  return html.empty() ? "" : "\n<h2>Findings</h2>\n" + html;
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

std::string as_html(const GateResults& results) {
  std::vector<std::string> line_views;
  line_views.reserve(results.coverage.size());
  for (const FileCoverage& file : results.coverage) line_views.push_back(file.page);
  const Report& report = results.report;
  return text(
      kHtmlHead, "<h1>quicvet: ",
      results.passed() ? R"(<span class="good">passed)" : R"(<span class="bad">failed)",
      "</span></h1>\n", report.seed ? text("<p>Seed ", *report.seed, ".</p>\n") : "",
      report.interrupted ? "<p>The run was interrupted.</p>\n" : "",
      html_table("Checks", step_rows(results.steps)), html_table("Targets", target_rows(report)),
      html_problems(results), coverage_plots(report),
      html_table("Source coverage of the corpus", coverage_rows(results.coverage), line_views),
      "</html>\n");
}

}  // namespace quicvet::tool
