#include "fuzz/check/subjects/adapter/adapter_subject.h"

#include <algorithm>
#include <list>

#include "fuzz/check/subjects/adapter/worker_process.h"
#include "fuzz/os/error.h"
#include "fuzz/os/sanitizers.h"
#include "fuzz/os/symptom.h"
#include "fuzz/os/terminal.h"
#include "props/rules/text.h"

namespace quicvet::check {
namespace {

// A word without a slash is a shipped adapter if there is one of that name, and else a file.
fs::path locate_adapter(const fs::path& shipped, const std::string& word) {
  const bool is_name = word.find('/') == std::string::npos;
  std::error_code error;
  if (is_name && fs::exists(shipped / (word + ".so"), error)) return shipped / (word + ".so");
  if (fs::is_regular_file(word, error)) return fs::absolute(word);
  if (fs::exists(word, error)) {
    throw CannotRun(text(word, " is no adapter: it is not a regular file"));
  }
  if (!is_name) throw CannotRun(text(word, " is no adapter: there is no such file"));
  std::vector<std::string> names;
  for (const fs::path& file : files_in(shipped)) names.push_back(file.stem());
  throw CannotRun(text("no adapter or file is named '", word,
                       "'. This build has: ", comma_separated(names),
                       word == "quinn" ? ". Configure with -DQUICVET_QUINN=ON to add quinn" : ""));
}

// Of an "adapter" record.
Capabilities capabilities_in(const std::vector<std::string>& record) {
  Capabilities stack;
  for (const std::string_view name : split(record.at(4), "[], ")) {
    for (const VersionSpec& spec : known_versions()) {
      if (to_text(spec.number) == name) stack.versions.push_back(spec.number);
    }
  }
  if (record.at(3) != "none")
    stack.profile = record[3] == "draft" ? Profile::draft04 : Profile::rfc9368;
  return stack;
}

void add_features(std::vector<Feature>& features, const std::string& end, const Capabilities& stack,
                  const std::string& profile) {
  std::vector<std::string> versions;
  versions.reserve(stack.versions.size());
  for (const Version version : stack.versions) versions.push_back(to_text(version));
  features.push_back({end + "versions", comma_separated(versions), versions});
  features.push_back({end + "version_information", profile});
  if (stack.profile) features.back().spoken = {profile};
}

void warn_of_refusals(const std::set<std::string>& refused) {
  constexpr std::size_t kMostShown = 8;
  if (refused.empty()) return;
  std::string words =
      "`create` refused these, so their cases were played with all of the stack's versions or left "
      "out:";
  for (std::size_t shown = 0; const std::string& one : refused) {
    if (shown++ < kMostShown) words += "\n  " + one;
  }
  if (refused.size() > kMostShown) words += text("\n  and ", refused.size() - kMostShown, " more");
  warn(words);
}

void attend_until_done(std::list<WorkerProcess>& workers) {
  for (;;) {
    std::vector<Process*> running;
    for (WorkerProcess& worker : workers) {
      if (Process* const process = worker.attend()) running.push_back(process);
    }
    if (running.empty()) return;
    Process::wait_for_any(running, Seconds(0.2));
  }
}

class AdapterSubject : public Subject {
 public:
  AdapterSubject(const fs::path& programs, const std::string& adapter, const std::string& server)
      : worker_(programs / "worker"),
        environment_{
            {kAdapterVariable, locate_adapter(programs / "shipped", adapter)},
            {kServerVariable, server.empty() ? "" : locate_adapter(programs / "shipped", server)}} {
    ProcessResult outcome = run_to_end(worker_command({}), Seconds(30));
    if (outcome.status == 2 && !outcome.err.empty()) {
      throw CannotRun(std::string(lines_of(outcome.err).back()));
    }
    if (!outcome.succeeded()) {
      throw CannotRun(text("cannot load ", adapter, ": ", read_symptom(outcome).message));
    }
    read_description(outcome.out, !server.empty());
    if (batteries_.empty()) {
      throw CannotRun(text(adapter, " declares no QUIC version that quicvet knows"));
    }
  }

  const Description& description() const override { return description_; }

  Observations run(const Plan& plan) override {
    Observations seen;
    std::vector<Battery> batteries = batteries_;
    std::erase_if(batteries, [&](const Battery& battery) {
      return !plan.targets.empty() && std::ranges::count(plan.targets, battery.target) == 0;
    });
    std::list<WorkerProcess> workers;
    // With no time for generated cases at first, the batteries have the processors to themselves.
    for (const Battery& battery : batteries) {
      workers
          .emplace_back(worker_command(plan.known), battery.target, battery.size, rules_, plan,
                        seen)
          .start({});
    }
    attend_until_done(workers);
    for (const auto& [id, count] : seen.checks) {
      if (count > 0) seen.surely_tested.insert(id);
    }
    seen.is_battery_done = !interrupted();
    // A handshake costs as much as a hundred other cases, so those get a tenth of the time.
    const bool has_handshakes = std::ranges::any_of(batteries, &Battery::makes_handshakes);
    const auto now = Clock::now();
    for (auto battery = batteries.begin(); WorkerProcess & worker : workers) {
      const bool is_cheap = has_handshakes && !(battery++)->makes_handshakes;
      worker.start(is_cheap ? now + (plan.deadline - now) / 10 : plan.deadline);
    }
    attend_until_done(workers);
    for (const WorkerProcess& worker : workers) {
      const std::uint64_t cases = seen.targets.emplace_back(worker.result()).cases;
      seen.checks[std::string(kNoCrashRule)] = seen.checks[std::string(kNoHangRule)] += cases;
    }
    warn_of_refusals(seen.refused);
    return seen;
  }

  std::optional<Environment> fuzzer_environment() const override { return environment_; }

  // A crash or a hang is no obstacle: the fuzzer will find it.
  std::string obstacle_to(const std::string& target) override {
    Command command = worker_command({});
    command.arguments.push_back(target);
    ProcessResult outcome = run_to_end(command, Seconds(30));
    const auto records = take_records(outcome.out);
    return records.empty() ? "" : records.front().at(1);
  }

 private:
  struct Battery {
    std::string target;
    std::uint64_t size;
    bool makes_handshakes;
  };

  Command worker_command(const KnownFindings& known) const {
    Command command{{worker_}, environment_};
    command.environment[kKnownVariable] = known.to_lines();
    // A leak has no one case to blame.
    return with_sanitizer_options(command, "detect_leaks=0");
  }

  void read_description(std::string& output, bool is_pair) {
    std::vector<Stack> stacks;
    std::vector<Capabilities> capabilities;
    std::vector<std::string> introductions;
    for (const std::vector<std::string>& record : take_records(output)) {
      if (record.at(0) == "adapter") {
        stacks.push_back({record.at(1), record.at(2), record.at(3)});
        capabilities.push_back(capabilities_in(record));
        introductions.push_back(text(record[1], " ", record[2], " (versions ", record.at(4),
                                     ", profile ", record[3], ")"));
      } else if (record.at(0) == "target") {
        description_.targets.push_back(record.at(1));
        batteries_.push_back({record.at(1), std::stoull(record.at(2)), record.at(3) == "yes"});
      } else {
        rules_.push_back({record.at(1), record.at(2)});
      }
    }
    if (rules_.empty()) throw CannotRun("the adapter ended the process while it was being loaded");
    description_.kind = "adapters";
    description_.client = stacks.at(0);
    description_.server = stacks.at(1);
    description_.name = folder_name(stacks[0].name);
    description_.introduction = introductions[0];
    description_.stacks = {capabilities.at(0), capabilities.at(1)};
    add_features(description_.speaks, "", capabilities[0], stacks[0].profile);
    if (is_pair) {
      add_features(description_.speaks, "the server's ", capabilities[1], stacks[1].profile);
      description_.name += "-to-" + folder_name(stacks[1].name);
      description_.introduction += " against the server of " + introductions[1];
    }
    description_.shows = rules::kAdapter;
  }

  fs::path worker_;
  Environment environment_;
  Description description_;
  std::vector<Battery> batteries_;
  std::vector<CountedRule> rules_;  // As the worker lists them.
};

}  // namespace

std::unique_ptr<Subject> open_adapter(const fs::path& programs, const std::string& adapter,
                                      const std::string& server) {
  return std::make_unique<AdapterSubject>(programs, adapter, server);
}

}  // namespace quicvet::check
