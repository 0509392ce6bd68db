#include "fuzz/tool/check/results.h"

#include <nlohmann/json.hpp>
#include <set>

#include "fuzz/os/terminal.h"
#include "fuzz/tool/campaign/subject.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

using CheckJson = nlohmann::ordered_json;

CheckJson stack_to_json(const StackFacts& stack) {
  return {{"name", stack.name}, {"version", stack.version}, {"profile", stack.profile}};
}

}  // namespace

std::string Results::name_of(Status status) {
  constexpr std::array kNames{"skipped", "pass", "note", "known", "finding"};
  return kNames.at(static_cast<std::size_t>(status));
}

Results::Results(const PreparedAdapter& adapter, std::vector<TargetRun> runs, fs::path out)
    : adapter_(adapter), runs_(std::move(runs)), out_(std::move(out)) {
  Row& crashes = rows_[std::string(kNoCrashRule)];
  Row& hangs = rows_[std::string(kNoHangRule)];
  crashes.rule = {std::string(kNoCrashRule), "", false, "No input ends the stack's process"};
  hangs.rule = {std::string(kNoHangRule), "", false, "No input keeps the stack for 5 seconds"};
  for (const RuleFacts& rule : adapter.rules) rows_[rule.id].rule = rule;
  for (const TargetRun& run : runs_) {
    crashes.checks = hangs.checks += run.cases;
    for (std::size_t index = 0; index < run.checks.size(); ++index) {
      rows_[adapter.rules[index].id].checks += run.checks[index];
    }
  }
  for (auto& [id, row] : rows_) row.status = row.checks > 0 ? Status::pass : Status::skipped;

  // The battery's incidents come first, so that its findings read the same in every run.
  std::set<std::pair<std::string, std::optional<std::size_t>>> seen;
  for (const bool in_battery : {true, false}) {
    for (const TargetRun& run : runs_) {
      for (const Incident& incident : run.incidents) {
        if (incident.in_battery != in_battery) continue;
        const auto known = adapter.known.find(incident.finding.rule, incident.finding.message);
        if (seen.emplace(incident.signature, known).second) add(run.name, incident, known);
      }
    }
  }
}

void Results::add(const std::string& target, const Incident& incident,
                  std::optional<std::size_t> known) {
  Finding finding = incident.finding;
  Row& row = rows_[finding.rule];
  const Status status = known ? Status::known : row.rule.is_note ? Status::note : Status::finding;
  row.status = std::max(row.status, status);

  const Subject subject{.target = {target},
                        .folder = text("adapters/", adapter_.name, "/", target),
                        .options = adapter_.arguments};
  finding.section = row.rule.section;
  finding.input = finding_name(subject, finding.rule, incident.input);
  finding.log = finding.input + ".log";
  // A replay passes over what fails no run.
  if (status == Status::finding) finding.reproduce = subject.replay_command(out_ / finding.input);
  write_file(out_ / finding.input, incident.input);
  write_file(out_ / finding.log, as_bytes(incident.log));
  entries_.push_back({finding, target, status, known, incident.in_battery});
}

std::size_t Results::new_findings() const {
  return static_cast<std::size_t>(std::ranges::count(entries_, Status::finding, &Entry::status));
}

bool Results::is_complete() const {
  const auto has_run = [](const TargetRun& run) { return run.cases >= run.battery_size; };
  const auto has_judged = [](const TargetRun& run) {
    return std::ranges::any_of(run.checks, [](std::uint64_t count) { return count > 0; });
  };
  return std::ranges::all_of(runs_, has_run) && std::ranges::any_of(runs_, has_judged);
}

std::vector<adapters::KnownFinding> Results::stale_entries() const {
  std::vector<adapters::KnownFinding> stale;
  for (std::size_t index = 0; index < adapter_.known.entries.size(); ++index) {
    if (std::ranges::count(entries_, std::optional(index), &Entry::known) == 0) {
      stale.push_back(adapter_.known.entries[index]);
    }
  }
  return stale;
}

std::string Results::summary() const {
  std::uint64_t cases = 0;
  std::string words;
  for (const TargetRun& run : runs_) {
    cases += run.cases;
    if (!run.is_given_up()) continue;
    words += text(run.name, " was stopped after ", run.crashes + run.hangs, " crashes or hangs",
                  run.cases < run.battery_size ? ", inside its battery\n" : "\n");
  }
  const auto rules = [&](Status status) {
    return std::ranges::count_if(rows_,
                                 [&](const auto& row) { return row.second.status == status; });
  };
  const auto entries = [&](Status status) {
    return static_cast<std::size_t>(std::ranges::count(entries_, status, &Entry::status));
  };
  return words + text(counted(new_findings(), "finding"), ", ", entries(Status::known), " known, ",
                      counted(entries(Status::note), "note"), " in ", counted(cases, "case"),
                      ". Of ", rows_.size(), " rules, ", rules(Status::pass), " passed and ",
                      rules(Status::skipped), " were skipped.\n");
}

std::string Results::to_terminal() const {
  std::vector<std::vector<std::string>> lines{{"result", "rule", "checks", "source"}};
  for (const auto& [id, row] : rows_) {
    lines.push_back({name_of(row.status), id, text(row.checks), row.rule.section});
  }
  std::string words = table(lines, "llrl") + "\n";
  for (const Entry& entry : entries_) {
    if (entry.status == Status::note) {
      words += text("Note: ", entry.finding.rule, ": ", entry.finding.message, "\n");
    } else if (entry.known) {
      words += text("Known: ", entry.finding.rule, ": ",
                    adapter_.known.entries[*entry.known].reason, "\n");
    }
  }
  for (const adapters::KnownFinding& stale : stale_entries()) {
    words += text("Known finding no longer occurs: ", stale.rule,
                  stale.match.empty() ? "" : text(" \"", stale.match, "\""),
                  rows_.contains(stale.rule) ? "\n" : " (there is no such rule)\n");
  }
  for (const Entry& entry : entries_) {
    if (entry.status == Status::finding)
      words += "\n" + describe(entry.finding, entry.target, out_);
  }
  return words + "\n" + summary();
}

void Results::write_report(std::uint64_t seed) const {
  Report report{.seed = seed, .interrupted = interrupted()};
  for (const TargetRun& run : runs_) {
    TargetReport& target =
        report.targets.emplace_back(TargetReport{run.name, "check", run.cases, run.seconds});
    for (const Entry& entry : entries_) {
      if (entry.target == run.name && entry.status == Status::finding) {
        target.findings.push_back(entry.finding);
      }
    }
  }
  CheckJson more = {{"adapter", stack_to_json(adapter_.client)},
                    {"server", stack_to_json(adapter_.server)},
                    {"rules", CheckJson::array()},
                    {"stale", CheckJson::array()}};
  for (const auto& [id, row] : rows_) {
    CheckJson broken = CheckJson::array();
    for (const Entry& entry : entries_) {
      if (entry.finding.rule != id) continue;
      broken.push_back({{"status", name_of(entry.status)},
                        {"message", entry.finding.message},
                        {"target", entry.target},
                        {"input", entry.finding.input},
                        {"battery", entry.in_battery}});
    }
    more["rules"].push_back({{"id", id},
                             {"status", name_of(row.status)},
                             {"checks", row.checks},
                             {"section", row.rule.section},
                             {"statement", row.rule.statement},
                             {"broken", broken}});
  }
  for (const adapters::KnownFinding& stale : stale_entries()) {
    more["stale"].push_back(
        {{"rule", stale.rule}, {"match", stale.match}, {"reason", stale.reason}});
  }
  tool::write_report(out_, report, more.dump(-1, ' ', false, CheckJson::error_handler_t::replace));
}

}  // namespace quicvet::tool
