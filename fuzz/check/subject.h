// A subject is what carries cases out: a stack behind an adapter, say. This is all that the quicvet
// command knows of one.
#pragma once

#include <cctype>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "fuzz/check/cases/capabilities.h"
#include "fuzz/check/judges/event.h"
#include "fuzz/check/known.h"
#include "fuzz/os/clock.h"
#include "lib/wire/bytes.h"
#include "props/rules/catalogue.h"

namespace quicvet::check {

inline constexpr std::string_view kNoCrashRule = "stack.no-crash";
inline constexpr std::string_view kNoHangRule = "stack.no-hang";

struct Stack {
  std::string name;
  std::string version = {};
  std::string profile = {};
};

struct Description {
  // Its inputs are stored under KIND/NAME/TARGET. Subjects of one kind read the same inputs.
  std::string kind;
  std::string name;
  std::string introduction;  // For people: what it is, and what it speaks.
  Stack client;
  Stack server;
  std::vector<std::string> targets;  // The groups of cases that it can carry out.
  rules::Subjects shows = 0;         // Its bit in the catalogue.
  std::vector<Feature> speaks = {};
  std::optional<Pairing> stacks = {};  // What its inputs are fitted to, if they name versions.
};

// `name` as Description::name can hold it.
inline std::string folder_name(std::string name) {
  for (char& letter : name) {
    if (std::isalnum(static_cast<unsigned char>(letter)) == 0 && letter != '-') letter = '_';
  }
  return name.substr(0, 64);
}

struct StoredInput {
  std::string target;
  std::string path;
  Buffer bytes;
};

// The stored inputs run first, then the battery, then generated cases until `deadline`.
struct Plan {
  const KnownFindings& known;
  std::vector<StoredInput> stored = {};
  std::uint64_t seed = 0;
  Clock::time_point deadline = {};
  bool only_stored = false;  // For `replay` and `keep`, of a subject that no fuzzer runs.
  // For `fuzz`, of an adapter. Only these run, each until it meets a new crash or hang: the run has
  // failed by then, and every further one would cost a stack trace.
  std::vector<std::string> targets = {};
  KnownFindings known_if_generated = {};  // These cover no fixed case and no stored input.
};

// A file that is saved beside a finding's input.
struct Attachment {
  std::string extension;  // ".pcap" or ".pcapng"
  Buffer bytes;
};

// A rule that broke in one case. A crash and a hang break the two rules above.
struct Finding {
  std::string target;
  std::string rule;
  std::string case_name;
  std::string message;
  Buffer input = {};          // The case, encoded. Empty if there is none to replay.
  std::string exchange = {};  // In words.
  std::string log = {};
  std::string kind = "rule";  // As Symptom::kind.
  // If not empty, it is equal for the findings of one cause, and tells two crashes apart.
  std::string signature = {};
  // The rule that broke first in this case, if it is another.
  std::string follows = {};
  std::string released_id = {};  // If such a breach was released under another id than `rule`.
  std::string stored_as = {};    // The path of a stored input.
  bool in_battery = true;
  std::vector<Attachment> attachments = {};
  std::vector<Event> events = {};  // The exchange, step by step.
};

inline rules::Impact impact_of(const Finding& finding) {
  return finding.kind == "rule" ? rules::impact_of(finding.rule, finding.case_name) : rules::kCrash;
}

struct TargetRun {
  std::string name;
  std::uint64_t cases = 0;
  double seconds = 0;
  std::string error = {};    // Why its battery proves less than it should.
  std::string stopped = {};  // Why it made no more cases before the deadline.
};

struct Observations {
  std::vector<TargetRun> targets;
  // A subject may leave out one that has the rule, case name and known entry of an earlier one.
  std::vector<Finding> findings;
  std::map<std::string, std::uint64_t> checks;  // How often each id was put to the test.
  // By id, why a rule has no checks. The empty id stands for all that have no reason of their own.
  std::map<std::string, std::string> why_skipped = {};
  std::set<std::string> refused =
      {};  // The configurations of an end that the stack lacks, in words.
  // The ids that the battery will put to the test in any later run too, whatever its seed and the
  // machine's load. A file of known findings records them.
  std::set<std::string> surely_tested = {};
  // The ids that seemed to break in a case that could not be repeated.
  std::set<std::string> unconfirmed = {};
  // No interrupt came before the stored inputs and the battery were through.
  bool is_battery_done = false;
};

class Subject {
 public:
  virtual ~Subject() = default;

  virtual const Description& description() const = 0;
  // Ends early once interrupted() is true. Throws CannotRun if nothing can be tested.
  virtual Observations run(const Plan& plan) = 0;

  // The variables by which the adapters' fuzzers find it, if they can run it.
  virtual std::optional<std::map<std::string, std::string>> fuzzer_environment() const {
    return std::nullopt;
  }
  // Why fuzzing `target` would judge nothing, or nothing. Far quicker than run().
  virtual std::string obstacle_to(const std::string& /*target*/) { return {}; }
};

}  // namespace quicvet::check
