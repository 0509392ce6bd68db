#include "fuzz/check/subjects/adapter/worker_process.h"

#include <sys/shm.h>

#include <algorithm>
#include <cstring>

#include "fuzz/check/crash.h"
#include "fuzz/os/backtrace.h"
#include "fuzz/os/error.h"
#include "fuzz/os/sanitizers.h"
#include "fuzz/os/terminal.h"
#include "props/rules/text.h"

namespace quicvet::check {
namespace {

// A case takes milliseconds.
constexpr Seconds kHangTime{5};
constexpr Seconds kStartTime{60};

// Linux lets others attach a segment that is marked for removal, and removes it after the last.
Progress* attach_until_exit(int segment) {
  void* const memory = shmat(segment, nullptr, 0);
  if (reinterpret_cast<std::intptr_t>(memory) == -1 || shmctl(segment, IPC_RMID, nullptr) != 0) {
    throw CannotRun(text("cannot share memory with a worker: ", std::strerror(errno)));
  }
  return static_cast<Progress*>(memory);
}

}  // namespace

std::vector<std::vector<std::string>> take_records(std::string& output) {
  const std::size_t complete = output.rfind('\n') + 1;
  std::vector<std::vector<std::string>> records;
  for (const std::string_view line : lines_of(std::string_view(output).substr(0, complete))) {
    std::vector<std::string> fields;
    for (const std::string_view field : split(line, " ", true)) {
      fields.emplace_back(as_text(from_hex(field).value_or(Buffer())));
    }
    if (!fields.empty()) records.push_back(std::move(fields));
  }
  output.erase(0, complete);
  return records;
}

WorkerProcess::WorkerProcess(Command worker, const std::string& target, std::uint64_t battery_size,
                             const std::vector<CountedRule>& rules, const Plan& plan,
                             Observations& seen)
    : worker_(std::move(worker)),
      battery_size_(battery_size),
      rules_(rules),
      plan_(plan),
      seen_(seen),
      run_{target},
      segment_(shmget(IPC_PRIVATE, sizeof(Progress), 0600)),
      progress_(attach_until_exit(segment_), shmdt) {
  for (const StoredInput& input : plan.stored) {
    if (input.target == target) stored_.push_back(&input);
  }
}

void WorkerProcess::start(Clock::time_point deadline) {
  deadline_ = deadline;
  const Seconds left = std::max(deadline, Clock::now()) - Clock::now();
  if (is_given_up() || has_failed_ || interrupted() ||
      (run_.cases >= fixed_cases() && left.count() <= 0))
    return;
  *progress_ = {};
  Command command = worker_;
  command.arguments.insert(command.arguments.end(), {run_.name, text(run_.cases), text(plan_.seed),
                                                     std::to_string(left.count()), text(segment_)});
  for (const StoredInput* input : stored_) command.arguments.push_back(input->path);
  process_.emplace(command);
  started_ = last_move_ = Clock::now();
  last_seen_ = {};
}

Process* WorkerProcess::attend() {
  if (!process_) return nullptr;
  const bool alive = process_->running();
  collect_records(process_->outcome());
  const Progress now = *progress_;
  if (now.next != last_seen_.next || now.running != last_seen_.running) last_move_ = Clock::now();
  last_seen_ = now;
  // A runtime can take long over the stack trace of a crash.
  const bool is_in_case = now.running != 0 && !is_crashing(process_->outcome().err);
  if (!alive || interrupted() ||
      Clock::now() - last_move_ > (is_in_case ? kHangTime : kStartTime)) {
    const bool hangs = alive && is_in_case && !interrupted();
    const std::string backtrace = hangs ? end_with_backtrace(*process_) : "";
    process_->time_out();
    collect_records(process_->outcome());
    conclude(*progress_, process_->outcome(), backtrace);
  }
  return process_ ? &*process_ : nullptr;
}

TargetRun WorkerProcess::result() const {
  TargetRun run = run_;
  const std::string troubles =
      text("it was stopped after ", crashes_ + hangs_, " crashes or hangs");
  if (run.cases < fixed_cases() && !has_failed_) {
    run.error = is_given_up() ? troubles + ", inside its battery" : "its battery was interrupted";
  } else if (is_given_up()) {
    run.stopped = troubles;
  }
  return run;
}

void WorkerProcess::collect_records(ProcessResult& outcome) {
  for (const std::vector<std::string>& fields : take_records(outcome.out)) {
    if (fields.at(0) == "refused") {
      seen_.refused.insert(fields.at(1));
      continue;
    }
    if (fields.at(0) == "idle") {
      run_.error = fields.at(1);
      continue;
    }
    if (fields.at(0) == "event") {
      Event& event = seen_.findings.at(newest_finding_).events.emplace_back(Event{fields.at(1)});
      for (const Role role : {Role::client, Role::server}) {
        if (fields.at(2) == text(role)) event.sender = role;
      }
      event.is_offending = fields.at(3) == text(true);
      continue;
    }
    newest_finding_ = seen_.findings.size();
    record({.rule = fields.at(2),
            .case_name = fields.at(3),
            .message = fields.at(4),
            .input = to_buffer(as_bytes(fields.at(5))),
            .exchange = fields.at(6),
            .log = fields.at(6),
            .follows = fields.at(7),
            .released_id = fields.at(8)},
           std::stoull(fields.at(1)));
  }
}

void WorkerProcess::conclude(const Progress& last, const ProcessResult& outcome,
                             const std::string& backtrace) {
  run_.cases = std::max(run_.cases, last.next);
  run_.seconds += Seconds(Clock::now() - started_).count();
  for (std::size_t index = 0; index < rules_.size(); ++index) {
    for (const std::string& id : {rules_[index].id, rules_[index].released_id}) {
      if (!id.empty()) seen_.checks[id] += last.checks.at(index);
    }
  }
  // A stack that calls exit() has ended the process too, whatever the status.
  const bool failed = last.running != 0 && (!interrupted() || is_crashing(outcome.err));
  if (failed) {
    Finding finding = finding_of(read_symptom(outcome), outcome.err);
    finding.log += backtrace;
    finding.input =
        to_buffer(Bytes(last.input).first(std::min(last.input_size, last.input.size())));
    has_failed_ = !plan_.targets.empty() &&
                  !plan_.known.find(finding.rule, finding.case_name, finding.message);
    ++(finding.rule == kNoHangRule ? hangs_ : crashes_);
    record(finding, run_.cases++);
  } else if (!outcome.succeeded() && !interrupted()) {
    if (last.next == 0) throw CannotRun(cannot_start(worker_.arguments[0], outcome));
    run_.error = text("its process ended between two cases, with ", outcome.ending());
  }
  process_.reset();
  if (failed) start(deadline_);
}

void WorkerProcess::record(Finding finding, std::uint64_t case_number) {
  finding.target = run_.name;
  finding.in_battery = case_number < fixed_cases();
  if (case_number < stored_.size()) {
    finding.stored_as = stored_[case_number]->path;
    finding.input = stored_[case_number]->bytes;
  }
  seen_.findings.push_back(std::move(finding));
}

}  // namespace quicvet::check
