#include "props/rules/wire/integers.h"
#include "lib/wire/writer.h"

#include <gtest/gtest.h>

#include "props/tests/support/generators.h"
#include "props/tests/support/property.h"

namespace quicvet::props {
namespace {

TEST(Writer, WritesNothingAfterAFailure) {
  Buffer space(2, 0xee);
  wire::Writer writer = wire::Writer::into(space);
  writer.u32(1);
  writer.u8(1);
  EXPECT_TRUE(writer.claim(1).empty());
  EXPECT_EQ(space, Buffer(2, 0xee));
}

TEST(Varint, EveryEdgeInEveryWidth) {
  for (unsigned bits = 0; bits < 64; ++bits) {
    for (const std::uint64_t value : {(1ULL << bits) - 1, 1ULL << bits}) {
      for (std::uint8_t width = 0; width <= 16; ++width) {
        const rules::Verdict verdict = rules::varint_agrees(value, width);
        ASSERT_TRUE(verdict) << verdict.report();
      }
    }
  }
}

TEST(Varint, AnyValueReadsBack) {
  for_all({}, [] { return rules::varint_agrees(shown("value", gen::varint_value()), 0); });
}

// Every truncated number in one and two bytes, and even steps across the window in three and four.
TEST(PacketNumber, DecodesAcrossTheWholeWindow) {
  for (const std::uint64_t largest : {std::uint64_t{0}, std::uint64_t{1} << 32,
                                      model::kLargestVarint - 1, model::kLargestVarint}) {
    for (std::size_t size = 1; size <= 4; ++size) {
      const std::uint64_t window = std::uint64_t{1} << (8 * size);
      for (std::uint64_t truncated = 0; truncated < window; truncated += 1 + (window >> 17)) {
        const rules::Verdict verdict = rules::packet_number_decodes(truncated, size, largest);
        if (!verdict) FAIL() << verdict.report();
      }
    }
  }
}

TEST(PacketNumber, EdgesOfTheWindow) {
  for_all({1000, {"0", "2^32", "2^62-1"}}, [] {
    const std::uint64_t number =
        shown("number", gen::one_in(8) ? (1ULL << 32) - 1 + gen::below(3) : gen::varint_value());
    reach("0", number == 0);
    reach("2^32", number == 1ULL << 32);
    reach("2^62-1", number == model::kLargestVarint);
    return rules::packet_number_window_agrees(number, shown("size", 1 + gen::below(4)));
  });
}

TEST(PacketNumber, SizeSufficesAtAnyDistance) {
  for_all({500}, [] {
    const std::uint64_t number = shown("number", gen::varint_value());
    return rules::packet_number_size_suffices(
        number,
        shown("acknowledged", number - gen::number(std::min<std::uint64_t>(number, 1ULL << 33))));
  });
}

}  // namespace
}  // namespace quicvet::props
