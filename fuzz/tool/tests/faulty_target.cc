// A target with deliberate faults, for testing the quicvet command. The name under which the
// program is installed chooses the fault, and an input that holds "BUG" sets it off.
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <string_view>

#include "fuzz/harness/target.h"

namespace quicvet::fuzz {
namespace {

#ifdef MENDED
constexpr bool kMended = true;
#else
constexpr bool kMended = false;
#endif

const rules::Rule kNoBug{"test.no-bug", "RFC 0 section 1", "An input does not hold BUG"};
const rules::Rule kNoWasp{"test.no-wasp", "RFC 0 section 2", "An input does not hold WASP"};

// Keeps the optimiser from removing a fault.
volatile int sink = 0;
char* volatile escaped = nullptr;

bool holds(Bytes input, std::string_view word) {
  return std::string_view(reinterpret_cast<const char*>(input.data()), input.size()).find(word) !=
         std::string_view::npos;
}

[[gnu::noinline]] void read_past_end(Bytes input) { sink = *(input.data() + input.size()); }

[[gnu::noinline]] void allocate_and_forget(std::size_t size) {
  escaped = new char[size];
  escaped = nullptr;
}

void misbehave(std::string_view fault, Bytes input, int inputs_so_far) {
  if (fault == "rule" || fault == "two_rules") {
    require(kNoBug.expect(false, "saw <script>BUG</script> & \x1b[31m`red`\nin ", input.size(),
                          " bytes"));
  }
  if (fault == "stateful") require(kNoBug.expect(inputs_so_far == 1, "not the first input"));
  if (fault == "overflow") read_past_end(input);
  if (fault == "undefined") sink = sink + INT_MAX + static_cast<int>(input.size());
  if (fault == "aborts") std::abort();
  if (fault == "exits") std::exit(0);
  if (fault == "leak") allocate_and_forget(input.size());
  if (fault == "memory") allocate_and_forget(std::size_t{3} << 30);
  while (fault == "hang") sleep(1);
}

}  // namespace
}  // namespace quicvet::fuzz

QUICVET_TARGET(faulty)(Bytes input) {
  static int inputs_so_far = 0;
  ++inputs_so_far;
  const std::string_view fault = kMended ? "" : program_invocation_short_name;
  if (holds(input, "BUG")) misbehave(fault, input, inputs_so_far);
  if (fault == "two_rules") require(kNoWasp.expect(!holds(input, "WASP"), "saw WASP"));
  // Something for a fuzzer to grow a corpus on.
  if (input.size() > 2 && input[0] == 'Q') {
    sink = 1;
    if (input[1] > input[2]) sink = 2;
  }
}

QUICVET_EXPLAIN(faulty)(Bytes input) { return text("<b>", input.size(), " bytes</b>\n"); }
