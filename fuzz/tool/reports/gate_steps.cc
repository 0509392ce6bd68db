#include "fuzz/tool/reports/gate_steps.h"

#include <sstream>

#include "fuzz/support/text_file.h"
#include "fuzz/tool/support/json_file.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

constexpr std::size_t kLongestLog = 8000;

std::string log_tail(const fs::path& path) {
  const Buffer log = read_file(path, SIZE_MAX);
  if (log.size() <= kLongestLog) return std::string(as_text(log));
  return text("[the whole log is gate/", path.filename().string(), "]\n...",
              as_text(Bytes(log).last(kLongestLog)));
}

// A line of gate/steps.txt is NAME EXIT_STATUS SECONDS.
std::vector<GateStep> read_steps(const fs::path& folder) {
  const Buffer content = read_file(folder / "steps.txt");
  std::vector<GateStep> steps;
  for (const std::string_view line : lines_of(as_text(content))) {
    GateStep& step = steps.emplace_back();
    int status = 0;
    if (!(std::istringstream(std::string(line)) >> step.name >> status >> step.seconds)) {
      throw CannotRun(text(shown(folder / "steps.txt"), " is damaged at: ", line));
    }
    step.status = status == 0 ? Exit::clean : status == 1 ? Exit::findings : Exit::failure;
    if (status != 0) step.log = log_tail(folder / (step.name + ".log"));
  }
  return steps;
}

FileCoverage file_coverage(std::string name, std::string page, const Json& summary) {
  const auto covered = [&](const char* what) {
    return Covered{summary.at(what).at("covered"), summary.at(what).at("count")};
  };
  return {std::move(name), std::move(page), covered("lines"), covered("branches")};
}

// What `llvm-cov export -summary-only` wrote.
std::vector<FileCoverage> read_coverage(const fs::path& summary) {
  if (!fs::exists(summary)) return {};
  try {
    const auto data = read_json(summary, kMaxInputSize).at("data").at(0);
    std::vector files = {file_coverage("all of lib/", "coverage/index.html", data.at("totals"))};
    for (const auto& file : data.at("files")) {
      const std::string path = file.at("filename");
      files.push_back(file_coverage(path.substr(path.rfind("/lib/") + 1),
                                    "coverage/coverage" + path + ".html", file.at("summary")));
    }
    return files;
  } catch (const Json::exception& error) {
    throw CannotRun(text(shown(summary), " is no summary from llvm-cov: ", error.what()));
  }
}

}  // namespace

void add_gate_steps(const fs::path& out, Report& report) {
  report.steps = read_steps(out / "gate");
  report.source_coverage = read_coverage(out / "coverage" / "summary.json");
}

}  // namespace quicvet::tool
