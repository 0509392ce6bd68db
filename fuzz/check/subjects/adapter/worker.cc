// The process in which `quicvet check` runs a stack, so that a crash or a hang ends nothing else.
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <set>

#include "fuzz/check/subjects/adapter/environment.h"
#include "fuzz/check/subjects/adapter/protocol.h"

namespace quicvet::adapters {
namespace {

// Takes standard output for itself: what the stack prints there goes to standard error.
class Records {
 public:
  Records() { dup2(STDERR_FILENO, STDOUT_FILENO); }

  template <typename... Fields>
  void print(const Fields&... fields) {
    for (const std::string& field : {to_text(fields)...}) {
      std::fprintf(out_, "%s ", to_hex(Buffer(field.begin(), field.end())).c_str());
    }
    std::fputc('\n', out_);
    std::fflush(out_);
  }

 private:
  std::FILE* out_ = fdopen(dup(STDOUT_FILENO), "w");
};

void describe(const Subject& subject, Records& records) {
  constexpr std::array kProfiles{"none", "draft", "rfc9368"};
  for (const Adapter& adapter : {subject.client, subject.server}) {
    records.print("adapter", adapter->name, adapter->stack_version ? adapter->stack_version : "",
                  kProfiles.at(adapter->profile), from_c(adapter->versions));
  }
  for (const Target* target : all_targets()) {
    if (target->applies(subject))
      records.print("target", target->name, target->battery(subject).size(),
                    target->applies == kHandshakeTarget.applies);
  }
  for (const Rule* rule : stack_rules()) {
    records.print("rule", rule->id, rule->section,
                  rule->severity == Severity::note ? "note" : "finding", rule->statement);
  }
}

Progress& map_progress(const std::string& path) {
  const int file = open(path.c_str(), O_RDWR | O_CLOEXEC);
  void* const memory = mmap(nullptr, sizeof(Progress), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  if (memory == MAP_FAILED) give_up("cannot map " + path);
  return *static_cast<Progress*>(memory);
}

void run_cases(const Subject& subject, const std::vector<std::string>& arguments,
               Records& records) {
  using Clock = std::chrono::steady_clock;
  const auto end = Clock::now() + std::chrono::duration<double>(std::stod(arguments[3]));
  const Target& target = usable_target(subject, arguments[0]);
  const std::uint64_t seed = std::stoull(arguments[2]);
  Progress& progress = map_progress(arguments[4]);
  const Battery battery = target.battery(subject);
  const KnownFindings known = load_known();
  const std::vector<const Rule*> rules = stack_rules();
  std::set<std::pair<const Rule*, std::optional<std::size_t>>> reported;

  for (progress.next = std::stoull(arguments[1]);
       progress.next < battery.size() || Clock::now() < end; ++progress.next) {
    const Buffer input = to_buffer(case_at(battery, seed, progress.next));
    progress.input_size = std::min(input.size(), progress.input.size());
    std::copy_n(input.begin(), progress.input_size, progress.input.begin());
    Trial trial;
    progress.running = 1;
    target.run(subject, input, trial);
    progress.running = 0;
    for (std::size_t index = 0; index < rules.size(); ++index) {
      progress.checks.at(index) = rules[index]->checks();
    }
    for (const Verdict& verdict : trial.failures()) {
      const Rule& rule = verdict.rule();
      if (!reported.emplace(&rule, known.find(rule.id, verdict.message())).second) continue;
      records.print("broken", rule.id, verdict.message(), std::string(input.begin(), input.end()),
                    trial.story());
    }
  }
}

}  // namespace
}  // namespace quicvet::adapters

int main(int argc, char** argv) {
  using namespace quicvet::adapters;
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  if (!arguments.empty() && arguments.size() != 5) give_up("`quicvet check` runs this program");
  Records records;
  const Subject subject = load_subject();
  if (arguments.empty()) {
    describe(subject, records);
  } else {
    run_cases(subject, arguments, records);
  }
  return 0;
}
