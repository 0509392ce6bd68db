#include "fuzz/tool/campaign/minimise.h"

#include <algorithm>
#include <bit>

#include "fuzz/os/memory_file.h"

namespace quicvet::tool {
namespace {

// Most candidates pass, in microseconds, so many share the start of one process.
constexpr std::size_t kCandidatesInOneProcess = 32;

// `input` without the `length` bytes, or as many as there are, that end at `end`.
Buffer without_piece(const Buffer& input, std::size_t end, std::size_t length) {
  Buffer rest = input;
  const auto last = rest.begin() + static_cast<std::ptrdiff_t>(end);
  rest.erase(last - static_cast<std::ptrdiff_t>(std::min(length, end)), last);
  return rest;
}

}  // namespace

Buffer minimise(const Target& target, Buffer input, const Symptom& symptom, Seconds budget) {
  const auto deadline = Clock::now() + budget;
  const auto in_time = [&] { return Clock::now() < deadline && !interrupted(); };
  const std::size_t batch_size = symptom.kind == "leak" ? 1 : kCandidatesInOneProcess;

  // Tries to cut each piece of `length` bytes, from the back.
  const auto cut_pieces = [&](std::size_t length) {
    for (std::size_t end = input.size(); end > 0 && in_time();) {
      std::vector<MemoryFile> files;
      std::vector<fs::path> paths;
      for (std::size_t i = 0; i < batch_size && i * length < end; ++i) {
        paths.push_back(files.emplace_back(without_piece(input, end - i * length, length)).path());
      }
      const auto failure = replay_together(target, paths, Stacks::nameless);
      end -= (failure ? failure->index : paths.size() - 1) * length;
      if (failure && failure->symptom.signature == symptom.signature &&
          failure->symptom.rule == symptom.rule) {
        input = without_piece(input, end, length);
      }
      end -= std::min(length, end);
    }
  };

  for (std::size_t size = SIZE_MAX; input.size() < size && in_time();) {
    size = input.size();
    for (std::size_t length = std::bit_floor(size); length > 0; length /= 2) cut_pieces(length);
  }
  return input;
}

}  // namespace quicvet::tool
