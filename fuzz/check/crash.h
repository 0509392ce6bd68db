// A program that crashed or hung, as an finding.
#pragma once

#include "fuzz/check/subject.h"
#include "fuzz/os/symptom.h"

namespace quicvet::check {

// Whether `log` has the start of a sanitizer's report, a failed assertion or a panic.
bool is_crashing(std::string_view log);

// Its case name says where or why it happened, alike under `check` and under a fuzzer.
Finding finding_of(const Symptom& symptom, const std::string& log);

}  // namespace quicvet::check
