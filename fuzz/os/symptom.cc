#include "fuzz/os/symptom.h"

#include <algorithm>

#include "fuzz/os/scan.h"
#include "fuzz/os/terminal.h"
#include "props/rules/text.h"

namespace quicvet {
namespace {

using LogLines = std::vector<std::string_view>;

constexpr std::string_view kRulePrefix = "quicvet: rule ";
constexpr std::size_t kTopFrames = 3;
// Without names the runtime's frames cannot be told from the target's, so more are compared.
constexpr std::size_t kTopNamelessFrames = 6;

struct StackFrame {
  std::string_view function;  // empty if the stack has no names
  std::string_view place;     // FILE:LINE:COLUMN or (PROGRAM+OFFSET)
};

bool contains_any(std::string_view line, std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(parts, [&](std::string_view part) { return contains(line, part); });
}

bool starts_report(std::string_view line) {
  return (line.starts_with("==") && contains_any(line, {"ERROR: ", "WARNING: MemorySanitizer",
                                                        "hard rss limit exhausted"})) ||
         contains(line, ": runtime error: ");
}

// "    #1 0x4f5e in parse(int) /src/a.cc:3:9" or "    #1 0x4f5e  (/bin/a+0x5e) (BuildId: ..)"
std::optional<StackFrame> read_stack_frame(std::string_view line) {
  line = trimmed(before(line, " (BuildId: "));
  if (!line.starts_with("#") || !contains(line, " 0x")) return std::nullopt;
  line = trimmed(after(after(line, " 0x"), " "));
  if (!line.starts_with("in ")) return StackFrame{{}, line};
  line.remove_prefix(3);
  std::size_t place = std::min(line.find(" /"), line.find(" (/"));
  if (place == std::string_view::npos) place = line.rfind(' ');
  if (place == std::string_view::npos) return StackFrame{line, {}};
  return StackFrame{line.substr(0, place), line.substr(place + 1)};
}

bool is_runtime(const StackFrame& frame) {
  constexpr std::string_view kPrefixes[] = {
      "__", "std::", "fuzzer::", "operator new", "operator delete", "MemcmpInterceptor"};
  constexpr std::string_view kNames[] = {"abort",  "raise",  "gsignal", "pthread_kill",
                                         "malloc", "calloc", "realloc", "free",
                                         "memcmp", "bcmp",   "exit"};
  return std::ranges::any_of(kPrefixes,
                             [&](auto prefix) { return frame.function.starts_with(prefix); }) ||
         std::ranges::count(kNames, frame.function) > 0 ||
         contains_any(frame.place, {"/libc.so", "/libstdc++.so", "/libasan.so", "/include/c++/",
                                    "compiler-rt/", "libsanitizer/", "sysdeps/"});
}

// Without parameters, and without the namespaces of a function that is local to its file.
std::string_view short_name(std::string_view function) {
  const std::string_view rest = after(function, "(");
  constexpr std::string_view kLocal = "anonymous namespace)::";
  return before(rest.starts_with(kLocal) ? rest.substr(kLocal.size()) : function, "(");
}

// The first stack after `line`, from the fault down to the target's own function.
std::vector<StackFrame> top_frames(LogLines::const_iterator line, LogLines::const_iterator end) {
  std::vector<StackFrame> frames;
  line = std::find_if(line, end, [](auto some) { return read_stack_frame(some).has_value(); });
  for (; line != end; ++line) {
    const auto frame = read_stack_frame(*line);
    if (!frame || frame->function == "LLVMFuzzerTestOneInput" || frame->function == "main") break;
    if (!is_runtime(*frame)) frames.push_back(*frame);
    if (frames.size() >= (frame->function.empty() ? kTopNamelessFrames : kTopFrames)) break;
  }
  return frames;
}

// "quicvet: rule ID failed (SECTION): MESSAGE", and more lines up to the report of the abort.
Symptom rule_symptom(LogLines::const_iterator line, LogLines::const_iterator end) {
  const std::string id(before(after(*line, kRulePrefix), " "));
  const std::string_view rest = after(*line, " failed (");
  std::string message(after(rest, "): "));
  for (++line; line != end && !line->starts_with("==") && !line->ends_with("DEADLYSIGNAL");
       ++line) {
    message += text("\n", *line);
  }
  return {"rule", id, std::string(before(rest, "): ")), std::string(trimmed(message)), id};
}

Symptom unplaced_symptom(const std::string& kind, std::string_view message) {
  return {kind, kind, "", std::string(message), kind};
}

Symptom report_symptom(const LogLines& lines, LogLines::const_iterator start) {
  const std::string_view headline =
      start->starts_with("==") ? trimmed(after(start->substr(2), "==")) : *start;
  // Where a time-out or the last allocation strikes is chance, so their stacks group nothing.
  if (contains(headline, "libFuzzer: timeout")) return unplaced_symptom("timeout", headline);
  if (contains_any(headline, {"out-of-memory", "out of memory", "requested allocation size",
                              "hard rss limit"})) {
    return unplaced_symptom("out-of-memory", headline);
  }

  Symptom symptom{.kind = "sanitizer"};
  if (contains(headline, "LeakSanitizer")) {
    symptom.kind = symptom.rule = "leak";
  } else if (contains(headline, ": runtime error: ")) {
    symptom.rule = "undefined-behavior";
  } else if (contains_any(headline, {"libFuzzer: ", ": ABRT ", ": ILL ", ": SEGV ", ": FPE "})) {
    symptom.kind = symptom.rule = "crash";
  } else {
    const auto summary =
        std::find_if(start, lines.end(), [](auto line) { return line.starts_with("SUMMARY: "); });
    symptom.rule = before(after(summary == lines.end() ? headline : *summary, "Sanitizer: "), " ");
  }

  for (auto line = lines.begin(); line != start; ++line) {
    if (contains_any(*line, {"Assertion ", "terminate called", "what(): ", "panicked at"})) {
      symptom.message += text(trimmed(*line), "\n");
    }
  }
  symptom.message += before(before(headline, " on unknown address"), " on address");

  // One bad access can be an overflow on one input and a wild pointer on the next.
  const std::vector<StackFrame> frames = top_frames(start, lines.end());
  symptom.signature = frames.empty() || symptom.kind == "leak" ? symptom.rule : "";
  for (const StackFrame& frame : frames) {
    const bool by_place = frame.function.empty() || &frame == &frames.front();
    symptom.signature += text("|", by_place ? frame.place : frame.function);
    symptom.message += text("\n  in ", short_name(frame.function), " ", frame.place);
  }
  if (!frames.empty() && !frames.front().function.empty()) {
    symptom.rule += text(" in ", short_name(frames.front().function));
  }
  return symptom;
}

bool starts_rule_failure(std::string_view line) {
  return line.starts_with(kRulePrefix) && contains(line, " failed (");
}

}  // namespace

Symptom read_symptom(const ProcessResult& outcome) {
  const LogLines lines = lines_of(outcome.err);
  if (const auto rule = std::ranges::find_if(lines, starts_rule_failure); rule != lines.end()) {
    return rule_symptom(rule, lines.end());
  }
  if (const auto start = std::ranges::find_if(lines, starts_report); start != lines.end()) {
    return report_symptom(lines, start);
  }
  if (outcome.timed_out) return unplaced_symptom("timeout", "the input did not finish in time");
  return unplaced_symptom("crash", "the target ended with " + outcome.ending());
}

bool reports_fault(std::string_view log) {
  return std::ranges::any_of(lines_of(log), [](std::string_view line) {
    return starts_rule_failure(line) ||
           (starts_report(line) && !contains_any(line, {"failed to allocate", "Failed to mmap"}));
  });
}

}  // namespace quicvet
