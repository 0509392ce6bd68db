#pragma once

#include <array>
#include <cstdio>
#include <memory>
#include <optional>

#include "lib/wire/bytes.h"

namespace quicvet::fuzz {

// With stdio, which MemorySanitizer follows; it cannot see into libstdc++'s streams.
inline std::optional<Buffer> read_input(const char* path) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path, "rb"), std::fclose);
  if (!file) return std::nullopt;
  Buffer content;
  std::array<std::uint8_t, 4096> block{};
  while (const std::size_t size = std::fread(block.data(), 1, block.size(), file.get())) {
    content.insert(content.end(), block.data(), block.data() + size);
  }
  if (std::ferror(file.get()) != 0) return std::nullopt;
  return content;
}

}  // namespace quicvet::fuzz
