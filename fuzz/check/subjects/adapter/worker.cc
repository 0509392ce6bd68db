// The process in which `quicvet check` runs a stack, so that a crash or a hang ends nothing else.
#include <sys/shm.h>
#include <unistd.h>

#include <cstdio>
#include <set>

#include "fuzz/check/subjects/adapter/environment.h"
#include "fuzz/check/subjects/adapter/protocol.h"

#include "fuzz/harness/read_input.h"
#include "fuzz/os/clock.h"

namespace quicvet::check {
namespace {

// Takes standard output for itself: what the stack prints there goes to standard error.
class Records {
 public:
  Records() { dup2(STDERR_FILENO, STDOUT_FILENO); }

  template <typename... Fields>
  void print(const Fields&... fields) {
    for (const std::string& field : {text(fields)...}) {
      std::fprintf(out_, "%s ", to_hex(Buffer(field.begin(), field.end())).c_str());
    }
    std::fputc('\n', out_);
    std::fflush(out_);
  }

 private:
  std::FILE* out_ = fdopen(dup(STDOUT_FILENO), "w");
};

void describe(const AdapterPair& adapters, Records& records) {
  constexpr std::array kProfiles{"none", "draft", "rfc9368"};
  for (const Adapter& adapter : {adapters.client, adapters.server}) {
    records.print("adapter", adapter->name, adapter->stack_version ? adapter->stack_version : "",
                  kProfiles.at(adapter->profile), from_c(adapter->versions));
  }
  for (const Target& target : all_targets()) {
    if (!target.applies(adapters)) continue;
    records.print("target", target.name, target.battery(adapters.stacks()).size(),
                  target.makes_handshakes);
  }
  for (const Rule* rule : stack_rules())
    records.print("rule", rule->entry.id, released_id_of(*rule));
}

// Says which trait the adapter declares that the target could not put to the test, if any.
std::string unused_trait(const AdapterPair& adapters, std::string_view target) {
  const Capabilities& client = adapters.stacks().client;
  if (target == "key_update" && client.guards_key_update && !adapters.client->update_keys) {
    return "it declares QUICVET_GUARDS_KEY_UPDATE, and has no update_keys";
  }
  // Another stack's server owes it no ticket.
  const bool has_own_server = std::string_view(adapters.client->name) == adapters.server->name;
  if (target == "handshake" && client.resumes && has_own_server && !adapters.requests.has_resumed) {
    return "it declares QUICVET_RESUMES, and its server sent no ticket, or logged no secret to "
           "read one with";
  }
  return {};
}

// Why the cases so far have left something that the adapter declares unjudged; or nothing.
std::string idleness(const AdapterPair& adapters, const Target& target) {
  if (const std::string& words = adapters.requests.wrong_outcome; !words.empty())
    return "the adapter is wrong, so some cases say nothing of its stack: " + words;
  const bool has_judged =
      std::ranges::any_of(stack_rules(), [](const Rule* rule) { return rule->checks() > 0; });
  if (has_judged && !target.makes_handshakes) return {};
  std::string refusal = adapters.requests.constant_refusal();
  if (refusal.empty()) refusal = unused_trait(adapters, target.name);
  if (has_judged) return refusal.empty() ? "" : "part of it judged nothing: " + refusal;
  return "it judged nothing: " + (refusal.empty() ? "no case reached a rule" : refusal);
}

// Cases from all over the battery, and all of them before anything is called idle.
void sample_battery(const AdapterPair& adapters, const Target& target, Records& records) {
  constexpr std::size_t kSample = 24;
  constexpr std::size_t kPrime = 1000003;
  const Battery battery = target.battery(adapters.stacks());
  for (std::size_t count = 1; count <= battery.size(); ++count) {
    target.run(adapters, battery[count * kPrime % battery.size()]);
    if (count >= kSample && idleness(adapters, target).empty()) return;
  }
  if (const std::string cause = idleness(adapters, target); !cause.empty())
    records.print("idle", cause);
}

Progress& attach_progress(const std::string& segment) {
  void* const memory = shmat(std::stoi(segment), nullptr, 0);
  if (reinterpret_cast<std::intptr_t>(memory) == -1) give_up("cannot attach shared memory");
  return *static_cast<Progress*>(memory);
}

// Prints what broke in a case, unless an earlier case has shown the same.
class Breakages {
 public:
  explicit Breakages(Records& records) : records_(records) {}

  void print(std::uint64_t number, Bytes input, const Trial& trial, bool even_if_shown) {
    std::string_view first;
    for (const Verdict& verdict : trial.failures()) {
      const Rule& rule = verdict.rule();
      const std::string_view id = rule.entry.id;
      const auto entry = find_known(known_, verdict);
      if (first.empty() && rule.severity != Severity::note && !entry) first = id;
      const std::string_view follows = first == id ? "" : first;
      if (shown_.insert(text(id, " ", rule.id, " ", entry, " ", follows, " ", verdict.case_name()))
              .second ||
          even_if_shown) {
        records_.print("broken", number, id, verdict.case_name(), verdict.message(),
                       std::string(input.begin(), input.end()), trial.story(), follows,
                       released_id_of(rule));
        for (const Event& event : trial.events(trial.blamed_for(verdict))) {
          records_.print("event", event.words, event.sender ? text(*event.sender) : "",
                         event.is_offending);
        }
      }
    }
  }

 private:
  Records& records_;
  KnownFindings known_ = load_known();
  std::set<std::string> shown_;
};

void run_cases(const AdapterPair& adapters, const Target& target,
               const std::vector<std::string>& arguments, Records& records) {
  const std::uint64_t first = std::stoull(arguments[1]);
  const std::uint64_t seed = std::stoull(arguments[2]);
  const auto end = time_after(Seconds(std::stod(arguments[3])));
  Progress& progress = attach_progress(arguments[4]);
  const auto stored = std::span(arguments).subspan(5);
  const Battery battery = target.battery(adapters.stacks());
  const std::size_t fixed = stored.size() + battery.size();
  const std::vector<const Rule*> rules = stack_rules();
  Breakages breakages(records);

  for (progress.next = first; progress.next < fixed || Clock::now() < end; ++progress.next) {
    const bool is_stored = progress.next < stored.size();
    const auto read = is_stored ? fuzz::read_input(stored[progress.next].c_str())
                                : case_at(battery, seed, progress.next - stored.size());
    if (!read) give_up("cannot read " + stored[progress.next]);
    const Buffer input = to_buffer(*read);
    progress.input_size = std::min(input.size(), progress.input.size());
    std::copy_n(input.begin(), progress.input_size, progress.input.begin());
    progress.running = 1;
    const Trial trial = target.run(adapters, input);
    progress.running = 0;
    for (std::size_t index = 0; index < rules.size(); ++index) {
      progress.checks.at(index) = rules[index]->checks();
    }
    breakages.print(progress.next, input, trial, is_stored);
  }
  if (first > stored.size()) return;
  for (const std::string& words : adapters.requests.refused_configurations)
    records.print("refused", words);
  if (const std::string cause = idleness(adapters, target); !cause.empty())
    records.print("idle", cause);
}

}  // namespace
}  // namespace quicvet::check

int main(int argc, char** argv) {
  using namespace quicvet::check;
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  if (arguments.size() > 1 && arguments.size() < 5) give_up("`quicvet check` runs this program");
  Records records;
  const AdapterPair adapters = load_adapters();
  if (arguments.empty()) {
    describe(adapters, records);
  } else if (arguments.size() == 1) {
    sample_battery(adapters, usable_target(adapters, arguments[0]), records);
  } else {
    run_cases(adapters, usable_target(adapters, arguments[0]), arguments, records);
  }
  return 0;
}
