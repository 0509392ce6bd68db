#include "props/rules/wire/frames.h"

#include "lib/wire/frames.h"
#include "props/rules/wire/agreement.h"

namespace quicvet::rules {
namespace {

const Rule kFrameFields("frames.fields");
const Rule kFrameRoundTrip("frames.round-trip");
const Rule kFrameTypes("frames.types");
const Rule kReassembly("crypto-stream.reassembly");

// The library's frame in the model's terms.
struct AsModelFrame {
  model::Frame operator()(const wire::PaddingFrames& /*padding*/) const { return {.type = 0x00}; }
  model::Frame operator()(const wire::PingFrame& /*ping*/) const { return {.type = 0x01}; }
  model::Frame operator()(const wire::AckFrame& ack) const {
    return {.type = ack.ecn_counts.empty() ? 0x02U : 0x03U,
            .numbers = {ack.largest.value, ack.delay.value, ack.range_count.value,
                        ack.first_range.value},
            .data = ack.ranges,
            .ecn_counts = ack.ecn_counts};
  }
  model::Frame operator()(const wire::CryptoFrame& crypto) const {
    return {.type = 0x06, .numbers = {crypto.offset.value}, .data = crypto.data};
  }
  model::Frame operator()(const wire::ConnectionCloseFrame& close) const {
    return {
        .type = 0x1c, .numbers = {close.code.value, close.frame_type.value}, .data = close.reason};
  }
};

Verdict same_frame(const model::Frame& expected, const model::Frame& seen) {
  QUICVET_CHECK(
      same_numbers(kFrameFields, {{"Frame Type", expected.type, seen.type},
                                  {"first field", expected.numbers[0], seen.numbers[0]},
                                  {"second field", expected.numbers[1], seen.numbers[1]},
                                  {"third field", expected.numbers[2], seen.numbers[2]},
                                  {"fourth field", expected.numbers[3], seen.numbers[3]}}));
  return same_views(kFrameFields, {{"data", expected.data, seen.data},
                                   {"ECN Counts", expected.ecn_counts, seen.ecn_counts}});
}

}  // namespace

Verdict frames_agree(Bytes payload) {
  const Buffer exact = to_buffer(payload);  // So that ASan sees a read past the end.
  wire::Reader reader(exact);
  for (model::Cursor in{exact}; in.more();) {
    const model::Frame expected = model::next_frame(in);
    const auto seen = wire::parse_frame(reader);
    QUICVET_CHECK(ends_with(kFrameFields, "frame", expected.error, seen));
    if (!seen) return frame_type_agrees(expected.type);
    QUICVET_CHECK(same_frame(expected, std::visit(AsModelFrame{}, *seen)));
    QUICVET_CHECK(same_views(kFrameFields, {{"what follows the frame", in.left, reader.rest()}}));
    QUICVET_CHECK(writes_as(kFrameRoundTrip, expected.all, *seen));
  }
  return {};
}

Verdict frame_type_agrees(std::uint64_t type) {
  for (const model::Kind kind : model::kNumberedKinds) {
    QUICVET_CHECK(ends_with(kFrameTypes, "frame type", model::judge_frame_type(type, kind),
                            wire::check_frame_type(type, type_of(kind))));
  }
  return {};
}

Verdict Reassembly::add(std::uint64_t offset, Bytes data) {
  return agrees(expected_.add(offset, data), seen_.add(offset, data));
}

Verdict Reassembly::add_payload(Bytes payload) {
  return agrees(expected_.add_payload(payload), seen_.add_payload(payload));
}

Verdict Reassembly::agrees(model::Code code, const Result<>& added) const {
  QUICVET_CHECK(ends_with(kReassembly, "adding CRYPTO data", code, added));
  return kReassembly.expect_bytes("stream", expected_.contiguous(), seen_.contiguous());
}

}  // namespace quicvet::rules
