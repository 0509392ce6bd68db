#include "fuzz/judges/frames.h"

#include <algorithm>

#include "lib/wire/frames.h"

namespace quicvet::judges {
namespace {

const Rule kFramesSent("stack.frames-sent");
const Rule kInvalidFrameCloses("stack.invalid-frame-closes");

bool is_of_rfc9000(std::uint64_t type) {
  return type <= static_cast<std::uint64_t>(FrameType::handshake_done);
}

// The state of a stream, of the handshake or of an acknowledged packet can give another code.
bool depends_on_state(FrameType type) {
  using enum FrameType;
  constexpr std::array kTypes{
      ack,    reset_stream,    stop_sending, crypto,          new_token,
      stream, max_stream_data, max_streams,  streams_blocked, stream_data_blocked};
  return std::ranges::count(kTypes, type) > 0;
}

// Whether no state of a connection can make a well-formed frame an error.
bool is_always_valid(const WalkedFrame& frame, bool is_alone) {
  // This is the first ID after that of the handshake. quicvet reads only IDs of one size.
  if (const auto id = frame.new_connection_id) {
    return is_alone && id->size() == 8 && frame.fields[1].number == 1 &&
           frame.fields[2].number == 0;
  }
  using enum FrameType;
  constexpr std::array kTypes{padding, ping, max_data, max_streams, path_challenge, new_token};
  return std::ranges::count(kTypes, frame.type) > 0;
}

Result<> check_in_connection(const WalkedFrame& frame, const Packet& packet, const Known& known) {
  if (auto checked = check_frame(frame, packet.type, packet.sender); !checked) return checked;
  if (frame.new_connection_id && known.has_empty_id)  // RFC 9000 section 19.15.
    return close_with(ErrorCode::protocol_violation, "sender", "has an empty connection ID");
  if (frame.type == FrameType::datagram && !known.may_send_datagrams)  // RFC 9221 section 3.
    return close_with(ErrorCode::protocol_violation, "receiver", "sent no max_datagram_frame_size");
  return {};
}

Demand frame_refusal(std::string why, std::string name, ErrorCode code, bool any_code) {
  return {Demand::refuse, std::move(why), code, &kInvalidFrameCloses, std::move(name), any_code};
}

Demand out_of_place(const FrameKind& kind, bool any_code) {
  return frame_refusal(text("a frame that it may not have (", kind.name, ")"), "frame out of place",
                       ErrorCode::protocol_violation, any_code);
}

bool is_out_of_place(const FrameKind& kind, PacketType level) {
  return is_of_rfc9000(kind.number) && !wire::check_frame_type(kind.number, level);
}

Judged judge_unreadable(Bytes rest, const Packet& packet, const Known& known) {
  const auto type = wire::Reader(rest).varint();
  const FrameKind* const kind = type ? find_frame_kind(type->value) : nullptr;
  constexpr auto kCode = ErrorCode::frame_encoding_error;
  if (type && (kind == nullptr || kind->is_draft)) {
    return {kFramesSent
                .expect(type->value < known.extension_types_below, "the ", packet.sender,
                        " sent a frame of unknown type ", hex_number(type->value))
                .in_case(packet.sender, " unknown frame"),
            frame_refusal("a frame of an unknown type", "unknown frame", kCode,
                          packet.type != PacketType::one_rtt)};
  }
  return {
      kFramesSent.expect(false, "the ", packet.sender, " sent a frame that is cut short")
          .in_case(packet.sender, " cut frame"),
      kind && is_out_of_place(*kind, packet.type)
          ? out_of_place(*kind, true)
          : frame_refusal(text("a frame that is cut short (", kind ? kind->name : "its type", ")"),
                          "cut frame", kCode, kind && depends_on_state(kind->type))};
}

}  // namespace

Judged judge_next_frame(wire::Reader& rest, const Packet& packet, const Known& known) {
  const auto frame = take_frame(rest);
  if (!frame) return judge_unreadable(rest.bytes(rest.rest().size()).value(), packet, known);
  const auto checked = check_in_connection(*frame, packet, known);
  if (checked) {
    const bool is_short =
        frame->fields[0].encoding.size() == wire::shortest_width(frame->kind->number);
    return {kFramesSent
                .expect(is_short, "the ", packet.sender,
                        " sent a frame type in more bytes than it needs")
                .in_case(packet.sender, "-long-frame-type"),
            {Demand::may_refuse}};
  }
  const Error& error = checked.error();
  return {kFramesSent
              .expect(false, "the ", packet.sender, " sent ", a_packet(packet.type), " with ",
                      frame->name, ", whose ", words_of(error))
              .in_case(packet.sender, " ", frame->name),
          is_out_of_place(*frame->kind, packet.type)
              ? out_of_place(*frame->kind, !rest.empty())
              : frame_refusal(text(frame->name, " (its ", words_of(error), ")"),
                              text(frame->name, " ", error.field), error.code,
                              depends_on_state(frame->type) || !rest.empty())};
}

Demand owed_for_frames(const Packet& packet, const Known& known) {
  for (wire::Reader rest(packet.payload); !rest.empty();) {
    wire::Reader start = rest;
    const auto type = wire::Reader(start).varint();
    if (!type || type->width != wire::shortest_width(type->value) ||
        (!is_of_rfc9000(type->value) && type->value < known.extension_types_below))
      return {Demand::either};
    // The receiver of a CONNECTION_CLOSE may fall silent, whatever is wrong with it.
    const FrameKind* const kind = find_frame_kind(type->value);
    if (kind && kind->type == FrameType::connection_close) return {Demand::either};
    const bool is_first = rest.rest().size() == packet.payload.size();
    if (Judged one = judge_next_frame(rest, packet, known); !one.verdict) return one.demand;
    const auto frame = take_frame(start);
    if (!frame || !is_always_valid(*frame, is_first && rest.empty())) return {Demand::either};
  }
  return {};
}

}  // namespace quicvet::judges
