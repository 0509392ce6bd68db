#include "fuzz/tool/check/workers.h"

#include <algorithm>
#include <cstring>
#include <list>

#include "fuzz/check/subjects/adapter/protocol.h"
#include "fuzz/os/terminal.h"
#include "fuzz/tool/campaign/subject.h"
#include "fuzz/tool/campaign/triage.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

// A case takes milliseconds.
constexpr Seconds kHangTime{5};
constexpr Seconds kStartTime{60};

// The line of an assertion or a panic, from where it says the same in every run; or nothing.
std::string_view stated_cause(std::string_view log) {
  for (const std::string_view line : lines_of(log)) {
    if (const std::size_t panic = line.find("panicked at"); panic != line.npos)
      return line.substr(panic);
    if (line.find("Assertion ") != line.npos) return line;
  }
  return {};
}

class Worker {
 public:
  Worker(const PreparedAdapter& adapter, TargetRun& run, std::uint64_t seed,
         Clock::time_point deadline)
      : adapter_(adapter), run_(run), seed_(seed), deadline_(deadline) {
    start();
  }

  // Null once the target is done.
  Process* process() { return process_ ? &*process_ : nullptr; }

  void attend() {
    if (!process_) return;
    const bool alive = process_->running();
    collect_broken_rules(process_->outcome());
    const adapters::Progress now = progress();
    if (!alive) return conclude(now, process_->outcome());
    if (now.next != seen_.next || now.running != seen_.running) last_move_ = Clock::now();
    seen_ = now;
    // A runtime can take long over the stack trace of a crash.
    const std::string& log = process_->outcome().err;
    const bool is_in_case = now.running != 0 && !reports_fault(log) && stated_cause(log).empty();
    if (Clock::now() - last_move_ > (is_in_case ? kHangTime : kStartTime) || interrupted()) {
      process_->time_out();
      conclude(now, process_->outcome());
    }
  }

 private:
  fs::path progress_file() const { return folder_.path() / "progress"; }

  adapters::Progress progress() const {
    adapters::Progress copy{};
    const Buffer content = read_file(progress_file());
    std::memcpy(&copy, content.data(), std::min(content.size(), sizeof copy));
    return copy;
  }

  void start() {
    const Seconds left = std::max(deadline_, Clock::now()) - Clock::now();
    if (run_.is_given_up() || interrupted()) return;
    if (run_.cases >= run_.battery_size && left.count() <= 0) return;
    write_file(progress_file(), Buffer(sizeof(adapters::Progress)));
    Command command = worker_command(adapter_);
    command.arguments.insert(
        command.arguments.end(),
        {run_.name, text(run_.cases), text(seed_), std::to_string(left.count()), progress_file()});
    process_.emplace(command);
    started_ = last_move_ = Clock::now();
    seen_ = {};
  }

  void collect_broken_rules(ProcessResult& outcome) {
    for (const std::vector<std::string>& record : take_records(outcome.out)) {
      run_.incidents.push_back(
          {.finding = {.rule = record.at(1), .message = record.at(2), .decoded = record.at(4)},
           .input = to_buffer(as_bytes(record.at(3))),
           .log = record.at(4),
           .signature = record.at(1),
           .in_battery = deadline_ == Clock::time_point()});
    }
  }

  void conclude(const adapters::Progress& last, const ProcessResult& outcome) {
    run_.cases = std::max(run_.cases, last.next);
    run_.seconds += Seconds(Clock::now() - started_).count();
    run_.checks.resize(adapter_.rules.size());
    for (std::size_t index = 0; index < run_.checks.size(); ++index) {
      run_.checks[index] += last.checks.at(index);
    }
    // A stack that calls exit() has ended the process too, whatever the status.
    const bool failed = last.running != 0 && !interrupted();
    if (failed) {
      record_failure(last, outcome);
    } else if (!outcome.succeeded() && !interrupted() && last.next == 0) {
      throw CannotRun(cannot_start(worker_command(adapter_).arguments[0], outcome));
    }
    process_.reset();
    if (failed) start();
  }

  void record_failure(const adapters::Progress& last, const ProcessResult& outcome) {
    Symptom symptom = read_symptom(outcome);
    if (const std::string_view cause = stated_cause(outcome.err); !cause.empty()) {
      symptom.signature = symptom.message = cause;
    }
    Finding finding = finding_of(symptom);
    finding.rule = outcome.timed_out ? kNoHangRule : kNoCrashRule;
    ++(outcome.timed_out ? run_.hangs : run_.crashes);
    const Bytes input = Bytes(last.input).first(std::min(last.input_size, last.input.size()));
    run_.incidents.push_back({finding, to_buffer(input), outcome.err, symptom.signature,
                              deadline_ == Clock::time_point()});
    ++run_.cases;
  }

  const PreparedAdapter& adapter_;
  TargetRun& run_;
  std::uint64_t seed_;
  Clock::time_point deadline_;
  TemporaryFolder folder_;
  std::optional<Process> process_;
  adapters::Progress seen_{};
  Clock::time_point started_;
  Clock::time_point last_move_;
};

void run_workers(const PreparedAdapter& adapter, std::vector<TargetRun>& runs, std::uint64_t seed,
                 Clock::time_point handshakes_end, Clock::time_point others_end) {
  std::list<Worker> workers;
  for (TargetRun& run : runs) {
    workers.emplace_back(adapter, run, seed, run.makes_handshakes ? handshakes_end : others_end);
  }
  for (;;) {
    std::vector<Process*> running;
    for (Worker& worker : workers) {
      worker.attend();
      if (worker.process()) running.push_back(worker.process());
    }
    if (running.empty()) return;
    Process::wait_for_any(running, Seconds(0.2));
  }
}

}  // namespace

std::vector<TargetRun> run_targets(const PreparedAdapter& adapter, std::uint64_t seed,
                                   Clock::time_point deadline) {
  std::vector<TargetRun> runs;
  for (const TargetFacts& target : adapter.batteries) runs.push_back({target});
  // With no time for generated cases at first, the batteries have the processors to themselves.
  run_workers(adapter, runs, seed, {}, {});
  // A handshake costs as much as a hundred other cases, so those get a tenth of the time.
  const bool has_handshakes = std::ranges::any_of(runs, &TargetRun::makes_handshakes);
  const auto now = Clock::now();
  run_workers(adapter, runs, seed, deadline,
              has_handshakes ? now + (deadline - now) / 10 : deadline);
  return runs;
}

}  // namespace quicvet::tool
