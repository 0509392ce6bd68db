// How `quicvet check` and its worker talk. Internal: the two are always built together.
//
//   worker                                      describes the adapter, its targets and the rules
//   worker TARGET FIRST SEED SECONDS PROGRESS   runs cases from FIRST: the rest of the battery,
//                                               then generated ones until SECONDS have passed
//
// The worker prints records: a line each, of fields in hex with a blank after each.
//
//   adapter NAME STACK_VERSION PROFILE VERSIONS        the client's, then the server's
//   target  NAME BATTERY_SIZE MAKES_HANDSHAKES
//   rule    ID SECTION SEVERITY STATEMENT
//   broken  ID MESSAGE INPUT STORY
#pragma once

#include <array>
#include <cstdint>

namespace quicvet::adapters {

// The content of the file PROGRESS, which the worker maps: it is right even after a crash.
struct Progress {
  std::uint64_t next;     // The case that is running, or that would run next.
  std::uint64_t running;  // 1 while the adapter has a case.
  std::uint64_t input_size;
  std::array<std::uint64_t, 256> checks;  // In the order of the "rule" records.
  std::array<std::uint8_t, 4096> input;
};

}  // namespace quicvet::adapters
