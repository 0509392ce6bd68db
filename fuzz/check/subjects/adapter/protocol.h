// How `quicvet check` and its worker talk. Internal: the two are always built together.
//
//   worker           describes the adapter, its targets and the rules
//   worker TARGET    runs a sample of the battery, to find what is idle
//   worker TARGET FIRST SEED SECONDS PROGRESS [FILE...]
//                    runs cases from FIRST: the files, the battery, then generated ones for SECONDS
//
// The worker prints records: a line each, of fields in hex with a blank after each.
//
//   adapter NAME STACK_VERSION PROFILE VERSIONS        the client's, then the server's
//   target  NAME BATTERY_SIZE MAKES_HANDSHAKES
//   rule    ID RELEASED_ID
//   broken  CASE_NUMBER ID CASE_NAME MESSAGE INPUT STORY FOLLOWS RELEASED_ID
//   refused CONFIGURATION
//   event   WORDS SENDER IS_OFFENDING                  a step of the last broken case
//   idle    CAUSE                                      something declared has judged nothing
#pragma once

#include <array>
#include <cstdint>
#include <string>

namespace quicvet::check {

inline constexpr const char* kAdapterVariable = "QUICVET_ADAPTER";
inline constexpr const char* kServerVariable = "QUICVET_SERVER_ADAPTER";
inline constexpr const char* kKnownVariable = "QUICVET_KNOWN";     // KnownFindings::to_lines()
inline constexpr const char* kFailOnVariable = "QUICVET_FAIL_ON";  // The name of an impact.

// A "rule" record: what one counter of checks is for.
struct CountedRule {
  std::string id;
  std::string released_id;
};

// In the System V segment PROGRESS: it is right even after a crash, and needs no room on a disk.
struct Progress {
  std::uint64_t next;     // The case that is running, or that would run next.
  std::uint64_t running;  // 1 while the adapter has a case.
  std::uint64_t input_size;
  std::array<std::uint64_t, 256> checks;  // In the order of the "rule" records.
  std::array<std::uint8_t, 4096> input;
};

}  // namespace quicvet::check
