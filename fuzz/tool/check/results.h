// What `quicvet check` makes of its workers' incidents: a status for each rule, saved inputs, the
// text for the terminal and report.json.
#pragma once

#include "fuzz/tool/check/workers.h"

namespace quicvet::tool {

class Results {
 public:
  // Saves one input for each fault below `out`.
  Results(const PreparedAdapter& adapter, std::vector<TargetRun> runs, fs::path out);

  std::size_t new_findings() const;
  // Whether every battery ran to its end and put some rule to the test.
  bool is_complete() const;
  std::string to_terminal() const;
  void write_report(std::uint64_t seed) const;

 private:
  enum class Status : std::uint8_t { skipped, pass, note, known, finding };
  static std::string name_of(Status status);

  struct Entry {
    Finding finding;
    std::string target;
    Status status;
    std::optional<std::size_t> known;  // Its entry in the file of known findings.
    bool in_battery;
  };
  struct Row {
    RuleFacts rule;
    std::uint64_t checks = 0;
    Status status = Status::skipped;
  };

  void add(const std::string& target, const Incident& incident, std::optional<std::size_t> known);
  std::vector<adapters::KnownFinding> stale_entries() const;
  std::string summary() const;

  const PreparedAdapter& adapter_;
  std::vector<TargetRun> runs_;
  fs::path out_;
  std::map<std::string, Row> rows_;
  std::vector<Entry> entries_;
};

}  // namespace quicvet::tool
