#include "fuzz/os/symptom.h"

#include <gtest/gtest.h>

namespace quicvet::tool {
namespace {

Symptom symptom_of(const std::string& log) { return read_symptom({.status = 1, .err = log}); }

std::string asan_report(const std::string& kind, const std::string& frames) {
  return "==12==ERROR: AddressSanitizer: " + kind + " on address 0x602 at pc 0x55\n" + frames +
         "\nallocated by thread T0 here:\n    #0 0x1 in allocate() /src/b.cc:1:1\n\n" +
         "SUMMARY: AddressSanitizer: " + kind + " somewhere\n";
}

TEST(Symptom, ARuleKeepsEveryLineOfItsMessage) {
  const Symptom symptom = symptom_of(
      "#2\tINITED\n\nquicvet: rule a.b failed (RFC 9000 section 17.2 (long)): one (x): y\n  two\n"
      "==7== ERROR: libFuzzer: deadly signal\n");
  EXPECT_EQ(symptom.rule, "a.b");
  EXPECT_EQ(symptom.section, "RFC 9000 section 17.2 (long)");
  EXPECT_EQ(symptom.message, "one (x): y\n  two");
}

TEST(Symptom, OneBugHasOneSignatureWhateverRanIt) {
  const std::string top = "    #1 0x2 in wire::parse(std::span<char>) /my src/a.cc:3:9\n";
  const Symptom fuzzed = symptom_of(asan_report(
      "heap-buffer-overflow", "    #0 0x1 in __asan_memcpy (/bin/a+0x1) (BuildId: 12)\n" + top +
                                  "    #2 0x3 in LLVMFuzzerTestOneInput /src/t.cc:1:1\n"));
  const Symptom replayed = symptom_of(asan_report(
      "heap-use-after-free", "    #0 0x8 in operator[] /usr/include/c++/12/span:280:2\n" + top +
                                 "    #2 0x9 in main /src/replay_main.cc:1:1\n"));
  EXPECT_EQ(fuzzed.rule, "heap-buffer-overflow in wire::parse");
  EXPECT_EQ(fuzzed.signature, replayed.signature);

  const Symptom other_line = symptom_of(asan_report(
      "heap-buffer-overflow", "    #0 0x2 in wire::parse(std::span<char>) /my src/a.cc:8:9\n"));
  EXPECT_NE(fuzzed.signature, other_line.signature);
}

TEST(Symptom, ASanitizerThatCannotStartReportsNoFault) {
  EXPECT_FALSE(reports_fault("==1==ERROR: AddressSanitizer failed to allocate 0xdfff0001000\n"));
  EXPECT_TRUE(reports_fault("==1==WARNING: MemorySanitizer: use-of-uninitialized-value\n"));
}

TEST(Symptom, ASilentEndIsNamedByItsSignal) {
  EXPECT_EQ(read_symptom({.status = -1, .signal = SIGKILL}).message,
            "the target ended with signal 9 (Killed)");
}

}  // namespace
}  // namespace quicvet::tool
