#include "fuzz/tool/reports/record.h"

#include "fuzz/os/process.h"
#include "fuzz/os/terminal.h"
#include "fuzz/tool/reports/page.h"
#include "fuzz/tool/reports/words.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

constexpr std::array kPages{std::pair("report.html", &as_html),
                            std::pair("summary.md", &as_markdown),
                            std::pair("junit.xml", &as_junit)};

// Returns why it failed, or nothing.
std::string save(const fs::path& out, const Report& report) {
  try {
    // Each file appears whole or not at all, and report.json last: if that says passed, all do.
    save_pages(out, report);
    write_file(out / "report.json", as_bytes(as_json(report)));
    return "";
  } catch (const CannotRun& failure) {
    return failure.what();
  }
}

// Even on a full disk, no earlier verdict stays.
void replace_with_error(const fs::path& out, Report report, const std::string& cause) {
  report.errors.push_back(cause);
  report.verdict = RunVerdict::error;
  if (save(out, report).empty()) return;
  std::error_code ignored;
  for (const auto& page : kPages) fs::remove(out / page.first, ignored);
  fs::remove(out / "report.json", ignored);
  try {
    write_file(out / "report.json", as_bytes(as_json({.errors = report.errors})));
  } catch (const CannotRun&) {
    return;  // The run ends with status 2 all the same.
  }
}

}  // namespace

Exit record_run(const fs::path& out, bool verbose, const std::function<void(Report&)>& work) {
  make_folder(out);
  catch_interrupts();
  Report report;
  save_unfinished(out, report);
  try {
    work(report);
  } catch (const std::exception& error) {
    // Whatever an interrupt cuts short fails, in words that would blame the subject.
    if (interrupted()) report.errors.emplace_back("the run was interrupted before it was done");
    report.errors.emplace_back(error.what());
  }
  report.warnings = warnings();
  report.interrupted = interrupted();
  report.verdict = verdict_of(report);
  sort_by_impact(report);

  print(as_terminal_text(report, out, verbose));
  for (const std::string& error : errors_in(report)) tell(error);
  if (const std::string cause = save(out, report); !cause.empty()) {
    replace_with_error(out, report, cause);
    throw CannotRun(cause);
  }
  if (!report.targets.empty()) {
    tell(text(report.interrupted ? "interrupted; " : "", to_text(report.verdict),
              "; the report is ", shown(out / "report.json")));
  }
  return exit_status(report.verdict);
}

void save_unfinished(const fs::path& out, Report report) {
  report.interrupted = true;
  replace_with_error(out, std::move(report), "the run has not ended, or was killed");
}

void withdraw_pass(const fs::path& out, const std::string& cause) {
  try {
    if (exit_status(read_report(out).verdict) == Exit::clean) replace_with_error(out, {}, cause);
  } catch (const CannotRun&) {
    return;  // There is no report that could be taken for a pass.
  }
}

std::vector<fs::path> save_pages(const fs::path& out, const Report& report) {
  std::vector<fs::path> paths;
  paths.reserve(kPages.size());
  for (const auto& [name, render] : kPages) {
    write_file(paths.emplace_back(out / name), as_bytes(render(report)));
  }
  return paths;
}

}  // namespace quicvet::tool
