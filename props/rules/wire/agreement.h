// Internal: how rules compare the library with the model.
#pragma once

#include <initializer_list>

#include "lib/wire/packet_number.h"
#include "lib/wire/version_table.h"
#include "lib/wire/writer.h"
#include "props/model/versions.h"
#include "props/rules/rule.h"

namespace quicvet::rules {

const VersionSpec& spec_of(const model::Version& version);
PacketType type_of(model::Kind kind);

inline std::optional<PacketNumber> number_of(std::optional<std::uint64_t> number) {
  return number ? std::optional(PacketNumber{*number}) : std::nullopt;
}

// How a call ended, whatever it returned.
struct CallResult {
  template <typename T>
  CallResult(const Result<T>& result) : error(result ? nullptr : &result.error()) {}

  const Error* error;
};

// The call succeeds if `code` is kFine, and otherwise closes the connection with it.
Verdict ends_with(const Rule& rule, const char* what, model::Code code, CallResult seen);
// The call succeeds if it is `valid`, and otherwise fails in that way.
Verdict dropped_unless(const Rule& rule, const char* what, bool valid, CallResult seen);
Verdict refused_unless(const Rule& rule, const char* what, bool valid, CallResult seen);

template <typename T>
struct Field {
  const char* name;
  T expected;
  T seen;
};

Verdict same_numbers(const Rule& rule, std::initializer_list<Field<std::uint64_t>> fields);
// The same bytes in the same place, as parsers copy nothing.
Verdict same_views(const Rule& rule, std::initializer_list<Field<Bytes>> fields);

// Space that is full of kFiller and ends where its allocation does, so that ASan sees a write past
// it. It lasts until the next call.
inline constexpr std::uint8_t kFiller = 0xa5;
MutableBytes tight_space(std::size_t size);

Verdict wrote(const Rule& rule, Bytes expected, const Result<MutableBytes>& written);
Verdict ran_out_of_room(CallResult written);

// `write_to` makes `expected` in exactly that much room, and is refused with less.
template <typename Write>
Verdict writes(const Rule& rule, Bytes expected, const Write& write_to) {
  const auto within = [&write_to](std::size_t room) {
    wire::Writer writer = wire::Writer::into(tight_space(room));
    write_to(writer);
    return writer.finish();
  };
  QUICVET_CHECK(wrote(rule, expected, within(expected.size())));
  // One byte too few or, as the content decides, any number of them.
  const std::size_t last = expected.back();
  return ran_out_of_room(
      within(last % 2 == 0 ? expected.size() - 1 : expected.size() * last / 256));
}

template <typename Value>
Verdict writes_as(const Rule& rule, Bytes expected, const Value& value) {
  return writes(rule, expected, [&value](wire::Writer& writer) { write(writer, value); });
}

// `append_to` adds `expected` to what a writer holds and gives a view of it. It is refused if
// `missing` + 1 bytes of room (modulo their number) are missing.
template <typename Append>
Verdict appends(const Rule& rule, Bytes expected, std::size_t missing, const Append& append_to) {
  constexpr std::array<std::uint8_t, 3> kEarlier{1, 2, 3};
  const MutableBytes space = tight_space(kEarlier.size() + expected.size());
  wire::Writer writer = wire::Writer::into(space);
  writer.bytes(kEarlier);
  const Result<Bytes> appended = append_to(writer);
  QUICVET_CHECK(refused_unless(rule, "appending", true, appended));
  QUICVET_CHECK(rule.expect_bytes("appended", expected, *appended));
  QUICVET_CHECK(rule.expect_bytes("earlier bytes", kEarlier, space.first(kEarlier.size())));
  writer = wire::Writer::into(tight_space(space.size() - 1 - missing % expected.size()));
  writer.bytes(kEarlier);
  return ran_out_of_room(append_to(writer));
}

}  // namespace quicvet::rules
