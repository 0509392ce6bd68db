// Fields that several layouts have. A number that names no version or suite stands for one of the
// first four, so that adding one changes the meaning only of inputs that hold its very number.
#pragma once

#include <algorithm>

#include "props/model/protection.h"
#include "props/rules/input.h"

namespace quicvet::fuzz {

// That of the sample packets in RFC 9001 appendix A.
inline constexpr std::array<std::uint8_t, 8> kSampleDcid{0x83, 0x94, 0xc8, 0xf0,
                                                         0x3e, 0x51, 0x57, 0x08};

inline const model::Version* read_version(rules::Input& in) {
  const std::uint64_t number = in.integer(4);
  const model::Version* const version = model::version_numbered(number);
  return version != nullptr ? version : &model::versions()[number % 4];
}

inline std::uint16_t read_suite(rules::Input& in) {
  const std::uint16_t codepoint = in.u16();
  return std::ranges::count(model::kSuites, codepoint) > 0 ? codepoint
                                                           : model::kSuites[codepoint % 4];
}

constexpr bool has_bit(unsigned flags, unsigned bit) { return (flags & bit) != 0; }

}  // namespace quicvet::fuzz
