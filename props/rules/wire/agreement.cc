#include "props/rules/wire/agreement.h"

namespace quicvet::rules {
namespace {

const Rule kWriterRoom("writer.room");

// The failures stand apart for the reason that Rule::broken() does.
template <typename... Expected>
[[gnu::noinline]] Verdict ended_otherwise(const Rule& rule, const char* what, CallResult seen,
                                          Expected... expected) {
  return rule.expect(false, what, ": expected ", expected..., ", saw ",
                     seen.error != nullptr ? to_text(*seen.error) : "success");
}

[[gnu::noinline]] Verdict differs(const Rule& rule, const Field<std::uint64_t>& field) {
  return rule.expect_equal(field.name, hex_number(field.expected), hex_number(field.seen));
}

[[gnu::noinline]] Verdict differs(const Rule& rule, const Field<Bytes>& field) {
  QUICVET_CHECK(rule.expect_bytes(field.name, field.expected, field.seen));
  return rule.expect(false, field.name, ": the right bytes, but from another place");
}

Verdict fails_unless(const Rule& rule, const char* what, bool valid, CallResult seen,
                     Action action) {
  const bool as_expected = seen.error != nullptr ? !valid && seen.error->action == action : valid;
  if (as_expected) return rule.expect(true);
  const char* const failure = action == Action::drop ? "a drop" : "a refusal";
  return ended_otherwise(rule, what, seen, valid ? "success" : failure);
}

}  // namespace

const VersionSpec& spec_of(const model::Version& version) {
  return known_versions()[version.place()];
}

PacketType type_of(model::Kind kind) {
  switch (kind) {
    case model::Kind::initial: return PacketType::initial;
    case model::Kind::zero_rtt: return PacketType::zero_rtt;
    case model::Kind::handshake: return PacketType::handshake;
    case model::Kind::retry: return PacketType::retry;
    case model::Kind::negotiation: return PacketType::version_negotiation;
    case model::Kind::one_rtt: return PacketType::one_rtt;
    case model::Kind::unknown: break;
  }
  return PacketType::unknown;
}

Verdict ends_with(const Rule& rule, const char* what, model::Code code, CallResult seen) {
  if (code == model::kFine) return fails_unless(rule, what, true, seen, Action::close);
  const auto expected = static_cast<ErrorCode>(code);
  if (seen.error != nullptr && seen.error->action == Action::close &&
      seen.error->code == expected) {
    return rule.expect(true);
  }
  return ended_otherwise(rule, what, seen, "to close with ", expected);
}

Verdict dropped_unless(const Rule& rule, const char* what, bool valid, CallResult seen) {
  return fails_unless(rule, what, valid, seen, Action::drop);
}

Verdict refused_unless(const Rule& rule, const char* what, bool valid, CallResult seen) {
  return fails_unless(rule, what, valid, seen, Action::refuse);
}

Verdict same_numbers(const Rule& rule, std::initializer_list<Field<std::uint64_t>> fields) {
  for (const Field<std::uint64_t>& field : fields) {
    if (field.expected != field.seen) return differs(rule, field);
  }
  return rule.expect(true);
}

Verdict same_views(const Rule& rule, std::initializer_list<Field<Bytes>> fields) {
  for (const Field<Bytes>& field : fields) {
    const bool in_place = field.seen.empty() || field.expected.data() == field.seen.data();
    if (field.expected.size() != field.seen.size() || !in_place) return differs(rule, field);
  }
  return rule.expect(true);
}

MutableBytes tight_space(std::size_t size) {
  static thread_local Buffer block;
  if (block.size() < size) block = Buffer(2 * size);
  const MutableBytes space = MutableBytes(block).last(size);
  if (size > 0) std::memset(space.data(), kFiller, size);
  return space;
}

Verdict wrote(const Rule& rule, Bytes expected, const Result<MutableBytes>& written) {
  QUICVET_CHECK(refused_unless(rule, "writing", true, written));
  return rule.expect_bytes("written", expected, *written);
}

Verdict ran_out_of_room(CallResult written) {
  return refused_unless(kWriterRoom, "writing into too little room", false, written);
}

}  // namespace quicvet::rules
