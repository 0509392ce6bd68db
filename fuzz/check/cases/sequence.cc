#include "fuzz/check/cases/sequence.h"

#include "lib/wire/reader.h"

namespace quicvet::check {

Buffer encode_sequence(std::span<const NumberedCase> cases) {
  return written([&](wire::Writer& writer) {
    for (const NumberedCase& one : cases) {
      writer.u8(one.target);
      writer.prefixed(2, one.input);
    }
  });
}

std::optional<std::vector<NumberedCase>> decode_sequence(Bytes input, std::size_t targets) {
  std::vector<NumberedCase> cases;
  wire::Reader reader(input);
  while (const auto target = reader.u8()) {
    const auto bytes = reader.prefixed(2);
    if (!bytes || *target >= targets) return std::nullopt;
    cases.push_back({*target, to_buffer(*bytes)});
  }
  return cases;
}

}  // namespace quicvet::check
