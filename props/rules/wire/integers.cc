#include "props/rules/wire/integers.h"

#include "props/model/packet_number.h"
#include "props/rules/wire/agreement.h"

namespace quicvet::rules {
namespace {

const Rule kVarint("varint.coding");
const Rule kNumberDecoding("packet-number.decoding");
const Rule kNumberSize("packet-number.size");

}  // namespace

Verdict varint_agrees(std::uint64_t value, std::uint8_t width) {
  const bool is_width = width == 1 || width == 2 || width == 4 || width == 8;
  const bool fits = width == 0 || (is_width && width >= model::varint_size(value));
  const auto write_it = [=](wire::Writer& writer) { writer.varint({value, width}); };
  if (!fits || value > model::kLargestVarint) {
    wire::Writer writer = wire::Writer::into(tight_space(256));
    write_it(writer);
    return refused_unless(kVarint, "a varint that does not fit", false, writer.finish());
  }
  Buffer expected;
  model::put_varint(expected, value, width);
  QUICVET_CHECK(writes(kVarint, expected, write_it));
  wire::Reader reader(expected);
  const wire::Varint seen = reader.varint().value_or(wire::Varint{});
  wire::Reader cut(Bytes(expected).first(expected.size() - 1));
  return same_numbers(kVarint,
                      {{"value", value, seen.value},
                       {"width", expected.size(), seen.width},
                       {"bytes left", 0, reader.rest().size()},
                       {"is read when cut short", false, cut.varint().has_value()},
                       {"bytes left when cut short", expected.size() - 1, cut.rest().size()}});
}

Verdict packet_number_decodes(std::uint64_t number, std::size_t size,
                              std::optional<std::uint64_t> largest_received) {
  const std::uint32_t truncated = wire::truncate_packet_number({number}, size);
  QUICVET_CHECK(same_numbers(kNumberDecoding,
                             {{"truncated", number & (~0ULL >> (64 - 8 * size)), truncated}}));
  const std::uint64_t expected = model::decode_packet_number(truncated, size, largest_received);
  const std::uint64_t seen =
      wire::recover_packet_number(truncated, size, number_of(largest_received)).value;
  return kNumberDecoding.expect(expected == seen, truncated, " in ", size, " bytes after ",
                                largest_received, ": expected ", expected, ", saw ", seen);
}

Verdict packet_number_size_suffices(std::uint64_t number,
                                    std::optional<std::uint64_t> largest_acknowledged) {
  const auto seen = wire::packet_number_size({number}, number_of(largest_acknowledged));
  if (largest_acknowledged && number <= *largest_acknowledged) {
    return refused_unless(kNumberSize, "a number that is acknowledged", false, seen);
  }
  const std::uint64_t range = largest_acknowledged ? number - *largest_acknowledged : number + 1;
  const auto fit = [range](std::size_t size) { return model::packet_number_fit(range, size); };
  if (!seen) return refused_unless(kNumberSize, "size", fit(4) == model::Fit::enough, seen);
  const std::size_t size = *seen;
  QUICVET_CHECK(kNumberSize.expect(size >= 1 && size <= 4 && fit(size) != model::Fit::too_few &&
                                       fit(size - 1) != model::Fit::enough,
                                   "saw ", size, " bytes for ", range, " unacknowledged numbers"));
  const auto recovered = wire::recover_packet_number(wire::truncate_packet_number({number}, size),
                                                     size, number_of(largest_acknowledged));
  return kNumberSize.expect_equal("the peer recovers", number, recovered.value);
}

Verdict packet_number_window_agrees(std::uint64_t number, std::size_t size) {
  QUICVET_CHECK(packet_number_decodes(number, size, std::nullopt));
  QUICVET_CHECK(packet_number_size_suffices(number, std::nullopt));
  const std::uint64_t half = std::uint64_t{1} << (8 * size - 1);
  for (const std::uint64_t edge : {number - half, number, number + half}) {
    for (const std::uint64_t largest : {edge - 2, edge - 1, edge, edge + 1}) {
      // A sum that leaves the range comes round at its other end, which is an edge too.
      QUICVET_CHECK(packet_number_decodes(number, size, largest & model::kLargestVarint));
      QUICVET_CHECK(packet_number_size_suffices(number, largest & model::kLargestVarint));
    }
  }
  return {};
}

}  // namespace quicvet::rules
