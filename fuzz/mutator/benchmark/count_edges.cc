// count_edges FOLDER...: how many edges the files there reach inside handle_plaintext().
// The harness is built with -fsanitize-coverage=trace-pc-guard and linked with
// --wrap=handle_plaintext. This file is not instrumented.
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <iterator>

#include "fuzz/mutator/benchmark/harness.h"

namespace {

bool behind_the_tag = false;
unsigned edges = 0;

}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier): the linker and the compiler fix these names.
extern "C" {

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);
void __real_handle_plaintext(const quicvet::crypto::OpenedPacket& packet);

void __wrap_handle_plaintext(const quicvet::crypto::OpenedPacket& packet) {
  behind_the_tag = true;
  __real_handle_plaintext(packet);
  behind_the_tag = false;
}

void __sanitizer_cov_trace_pc_guard_init(std::uint32_t* /*start*/, std::uint32_t* /*stop*/) {}

void __sanitizer_cov_trace_pc_guard(std::uint32_t* guard) {
  if (!behind_the_tag || *guard != 0) return;
  *guard = 1;
  ++edges;
}
}
// NOLINTEND(bugprone-reserved-identifier)

int main(int argc, char** argv) {
  for (const char* folder : std::span(argv + 1, argv + argc)) {
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
      if (!entry.is_regular_file()) continue;
      std::ifstream file(entry.path(), std::ios::binary);
      const std::string input(std::istreambuf_iterator<char>(file), {});
      LLVMFuzzerTestOneInput(reinterpret_cast<const std::uint8_t*>(input.data()), input.size());
    }
  }
  std::printf("%u\n", edges);
}
