// What a target's output says about how it failed.
#pragma once

#include <string>

#include "fuzz/os/process.h"

namespace quicvet {

struct Symptom {
  std::string kind;  // as Finding::kind
  std::string rule;  // a rule's id, or such as "heap-buffer-overflow in parse_retry"
  std::string section;
  std::string message;
  // Equal for two failures of one bug: the rule's id, or the top frames of the stack.
  std::string signature;
};

// Of a process that did not succeed. Reads what rules, sanitizers and libFuzzer print.
Symptom read_symptom(const ProcessResult& outcome);

// Whether a rule, a sanitizer or libFuzzer reports a fault in `log`.
bool reports_fault(std::string_view log);

}  // namespace quicvet
