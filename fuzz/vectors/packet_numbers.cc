// Cases for truncated packet numbers.
#include "fuzz/vectors/cases.h"

namespace quicvet::vectors {
namespace {

// The case starts from the full number, so nothing here decodes one.
void add_recovery(Cases& cases, const std::string& what, std::size_t size,
                  std::optional<std::uint64_t> largest, std::uint64_t number) {
  const std::string truncated = hex_number(number, 16).substr(18 - 2 * size);
  cases.add(text(size, "-byte number ", what), "RFC 9000 appendix A.3",
            {{"truncated", truncated}, {"largest_packet_number", json_of(largest)}},
            accepted({{"packet_number", json_of(number)}}));
}

}  // namespace

Cases packet_number_cases() {
  Cases cases("packet_number", "Recover a full packet number from its last bytes.");
  constexpr std::uint64_t kTop = wire::kMaxVarint;
  for (std::size_t size = 1; size <= 4; ++size) {
    const std::uint64_t window = std::uint64_t{1} << (8 * size);
    const std::uint64_t half = window / 2;
    const auto add = [&](const std::string& what, std::optional<std::uint64_t> largest,
                         std::uint64_t number) {
      add_recovery(cases, what, size, largest, number);
    };
    add("0 as the first", std::nullopt, 0);
    add("that fills its bytes, as the first", std::nullopt, window - 1);
    add("that would be nearer below zero", 0, window - 1);
    add("that wraps upward", 5 * window - 1, 5 * window);
    add("from the window before", 5 * window, 5 * window - 1);
    add("that repeats the largest", 5 * window + 7, 5 * window + 7);
    // The window is the half below the next expected number, less one, and the half above it.
    for (const std::uint64_t expected : {5 * window + 3, 6 * window - 3}) {
      const char* const place =
          expected % window < half ? ", from early in a window" : ", from late in a window";
      add(text("as far ahead as can be", place), expected - 1, expected + half);
      add(text("as far behind as can be", place), expected - 1, expected - half + 1);
    }
    for (const unsigned bit : {31U, 32U, 53U}) {
      const std::uint64_t edge = std::uint64_t{1} << bit;
      if (edge > window || bit == 32) add(text("that passes 2^", bit), edge - 2, edge + 1);
    }
    add("2^62-1", kTop - 1, kTop);
    add("that would be nearer above 2^62-1", kTop - 1, kTop + 1 - window);
  }
  add_recovery(cases, "of the RFC's example", 2, 0xa82f30ea, 0xa82f9b32);
  return cases;
}

Cases packet_number_length_cases() {
  Cases cases("packet_number_length",
              "Find the fewest bytes in which a packet number may be sent.");
  const auto length = [](std::size_t size) { return accepted({{"length", size}}); };
  const auto add = [&](const std::string& what, std::uint64_t number,
                       std::optional<std::uint64_t> acknowledged, std::size_t size,
                       std::vector<Json> others = {}) {
    cases.add(what, "RFC 9000 section 17.1",
              {{"packet_number", json_of(number)}, {"largest_acknowledged", json_of(acknowledged)}},
              length(size), std::move(others));
  };
  constexpr std::uint64_t kBase = std::uint64_t{1} << 40;
  add("the first packet", 0, std::nullopt, 1);
  add("number 200 with nothing acknowledged", 200, std::nullopt, 2);
  add("the next after 2^62-2", wire::kMaxVarint, wire::kMaxVarint - 1, 1);
  add("the RFC's first example", 0xac5c02, 0xabe8b3, 2);
  add("the RFC's second example", 0xace8fe, 0xabe8b3, 3);
  for (std::size_t size = 1; size <= 4; ++size) {
    const std::uint64_t half = std::uint64_t{1} << (8 * size - 1);
    add(text(half - 1, " ahead"), kBase + half - 1, kBase, size);
    if (size == 4) break;
    // Section 17.1 asks for another byte here, and the code of appendix A.2 does not.
    add(text(half, " ahead"), kBase + half, kBase, size + 1, {length(size)});
    add(text(half + 1, " ahead"), kBase + half + 1, kBase, size + 1);
  }
  return cases;
}

}  // namespace quicvet::vectors
