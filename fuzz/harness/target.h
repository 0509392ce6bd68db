// What a file in fuzz/targets/ is written with.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <string>

#include "props/rules/rule.h"

namespace quicvet::fuzz {

// One target is linked into a program; the macros below define these two.
void run_target(Bytes input);
std::string explain_input(Bytes input);

// A rule that fails ends the process, which is how every engine learns of a finding.
inline void require(const rules::Verdict& verdict) {
  if (verdict) return;
  std::fprintf(stderr, "\nquicvet: %s\n", verdict.report().c_str());
  std::abort();
}

}  // namespace quicvet::fuzz

// QUICVET_TARGET(name)(Bytes input) { ... }
#define QUICVET_TARGET(name)                                                          \
  extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) { \
    quicvet::fuzz::run_target({data, size});                                          \
    return 0;                                                                         \
  }                                                                                   \
  void quicvet::fuzz::run_target

// QUICVET_EXPLAIN(name)(Bytes input) { return ...; } says in lines of text what an input means.
#define QUICVET_EXPLAIN(name) std::string quicvet::fuzz::explain_input
