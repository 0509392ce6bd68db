#include "fuzz/check/judges/running.h"

#include "fuzz/support/frames.h"
#include "lib/wire/frames.h"

namespace quicvet::check {

const Rule kLegalPacketsAccepted("stack.legal-packets-accepted");
const Rule kSourceIdChecked("stack.source-id-checked");
const Rule kOtherAddressDropped("stack.other-address-dropped");
const Rule kSwitchAddressChecked("stack.switch-address-checked");
const Rule kLimitsEnforced("stack.limits-enforced");
const Rule kVersionKept("stack.version-kept");
const Rule kPathChallengeAnswered("stack.path-challenge-answered");

namespace {

const Rule kInvalidFrameCloses("stack.invalid-frame-closes");
const Rule kNamedCode("stack.close-code-specific");
const Rule kDowngradeChecked("stack.vn-validated");
const Rule kStrictReading("negotiation.literal-reading");
const Rule kFirstIdSize("stack.first-id-size");
const Rule kAddressKept("stack.address-kept");
const Rule kFramesSent("stack.frames-sent");
const Rule kClientVersions("client.packet-versions");
const Rule kServerVersions("server.packet-versions");
const Rule kSmallStartsNothing("stack.first-datagram-dropped");
const Rule kDamagedTokenRefused("stack.retry-token-checked");
const Rule kAmplificationLimited("stack.amplification-limit");

bool lowers_a_limit(const EditedList& edited) {
  const auto seen = wire::parse_transport_parameters(edited.list, edited.sender);
  return !seen || std::ranges::any_of(kOwnLimits, [&](const auto& limit) {
    const auto value = wire::Reader(seen->find(limit.first).value_or(Bytes())).varint();
    return !value || value->value < limit.second;
  });
}

// RFC 9368 section 4, for a client that followed a VN packet and then got a list of other versions.
std::optional<Demand> demand_by_preferences(const std::vector<Version>& listed, const Route& route,
                                            Profile profile, const Preferences& preferences) {
  const Version attempted = route.chosen->number;
  Demand refusal{Demand::refuse, "the server lists the Original Version, which the client prefers",
                 version_negotiation_error(profile), &kDowngradeChecked};
  std::optional<Demand> demand;
  for (const Version other : listed) {
    if (other == attempted || is_reserved(other)) continue;
    const bool is_original = other == route.original;
    if (is_original && (profile != Profile::rfc9368 || preferences.contains({other, attempted}))) {
      return refusal;
    }
    if (preferences.contains({other, attempted})) {
      refusal.name = refusal.why = "the server's list would have led to another version";
      return refusal;
    }
    if (is_original) {
      demand = {Demand::should_refuse, "the server lists the Original Version", refusal.code,
                &kStrictReading};
    }
    if (!demand) demand = {Demand::either};
  }
  return demand;
}

// Valid at any moment of any connection.
bool is_always_valid(const WalkedFrame& frame, bool is_alone) {
  // The first ID after that of the handshake; quicvet reads only IDs of one size.
  if (const auto id = frame.new_connection_id) {
    return is_alone && id->size() == 8 && frame.fields[1].number == 1 &&
           frame.fields[2].number == 0;
  }
  constexpr std::array<std::string_view, 6> kNames{"PADDING",     "PING",           "MAX_DATA",
                                                   "MAX_STREAMS", "PATH_CHALLENGE", "NEW_TOKEN"};
  return std::ranges::count(kNames, frame.name) > 0;
}

}  // namespace

Demand demand_of_program(const EditedList& edited, const Route& route,
                         std::optional<Profile> profile, const Preferences& preferences) {
  Demand demand = demand_in_handshake(edited, route, profile);
  const auto seen = wire::parse_transport_parameters(edited.list, edited.sender);
  const bool rests_on_list = demand.kind == Demand::accept ||
                             (demand.rule && demand.rule->entry.id == kDowngradeChecked.entry.id);
  if (seen && profile && route.has(Route::negotiates) && rests_on_list) {
    if (const auto sent = seen->version_information(*profile).value_or(std::nullopt)) {
      demand = demand_by_preferences(sent->available.to_vector(), route, *profile, preferences)
                   .value_or(demand);
    }
  }
  // An application may close a connection that gives it too little.
  return demand.kind == Demand::accept && lowers_a_limit(edited) ? Demand{Demand::either} : demand;
}

Demand demand_of_frames(Bytes frames, PacketType level, Role sender) {
  constexpr std::uint64_t kLastOfRfc9000 = 0x1e;
  constexpr std::uint64_t kAboveAllExtensions = std::uint64_t{1} << 40;
  for (wire::Reader reader(frames); !reader.empty();) {
    const bool is_first = reader.rest().size() == frames.size();
    const auto type = wire::Reader(reader.rest()).varint();
    if (!type || type->width != wire::shortest_width(type->value)) return {Demand::either};
    const auto refusal = [](std::string why, std::string name, ErrorCode code, bool any_code) {
      return Demand{Demand::refuse,       std::move(why),  code,
                    &kInvalidFrameCloses, std::move(name), any_code};
    };
    if (type->value > kLastOfRfc9000) {
      if (type->value < kAboveAllExtensions) return {Demand::either};
      return refusal("a frame of an unknown type", "unknown frame", ErrorCode::frame_encoding_error,
                     level != PacketType::one_rtt);
    }
    const FrameKind& kind = *find_frame_kind(type->value);
    const std::string_view name = kind.name;
    // Its receiver may fall silent.
    if (kind.type == FrameType::connection_close) return {Demand::either};
    const auto frame = take_frame(reader);
    if (!wire::check_frame_type(type->value, level)) {
      return refusal(text("a frame that it may not have (", name, ")"), "frame out of place",
                     ErrorCode::protocol_violation, !frame || !reader.empty());
    }
    // The state of a stream, of the handshake or of an acknowledged packet can give another code.
    const bool has_state = name.find("STREAM") != name.npos ||
                           kind.type == FrameType::stop_sending || kind.type == FrameType::crypto ||
                           kind.type == FrameType::ack || kind.type == FrameType::new_token;
    if (!frame) {
      return refusal(text("a frame that is cut short (", name, ")"), "cut frame",
                     ErrorCode::frame_encoding_error, has_state);
    }
    if (const auto valid = check_frame(*frame, level, sender); !valid) {
      const Error& error = valid.error();
      return refusal(text(name, " (its ", error.field, " ", error.problem, ")"),
                     text(name, " ", error.field), error.code, has_state || !reader.empty());
    }
    if (!is_always_valid(*frame, is_first && reader.empty())) return {Demand::either};
  }
  return {};
}

void judge_refusal(Trial& trial, const Exchange& exchange, Role receiver, const Rule& rule,
                   std::string_view what, std::optional<ErrorCode> code) {
  const auto seen = exchange.close_code_of(receiver);
  trial.expect(rule, seen.has_value(), "on ", what, " the ", receiver, " went on");
  if (!seen || !code) return;
  trial.expect(kNamedCode, ErrorCode{*seen} == *code, "on ", what, ": error code: expected ", *code,
               ", saw ", ErrorCode{*seen});
}

void judge_sent_frames(Trial& trial, const SentPacket& packet) {
  for (wire::Reader reader(packet.payload); const auto frame = take_frame(reader);) {
    const auto valid = check_frame(*frame, packet.type, packet.sender);
    trial.check(
        kFramesSent
            .expect(valid.has_value(), "the ", packet.sender, " sent ", a_packet(packet.type),
                    " with ", frame->name,
                    valid ? "" : text(", whose ", valid.error().field, " ", valid.error().problem))
            .in_case(packet.sender, " ", frame->name));
  }
}

void judge_first_id(Trial& trial, const SentPacket& initial) {
  trial.check(kFirstIdSize
                  .expect(initial.dcid.size() >= 8, "the client made up a Destination ID of ",
                          initial.dcid.size(), " bytes")
                  .in_case("short-id"));
}

void judge_sent_handshake(Trial& trial, const Exchange& exchange, Role sender,
                          const std::vector<Version>& possible) {
  const SentPacket* const last = exchange.last_crypto(sender, PacketType::initial);
  if (!last) return;
  const bool is_server = sender == Role::server;
  for (const SentPacket& packet : exchange.packets()) {
    const bool is_initial = packet.type == PacketType::initial;
    if (packet.sender != sender || packet.frames.close_code ||
        !(is_initial ? packet.secret == last->secret : packet.type == PacketType::handshake)) {
      continue;
    }
    // A client may keep its Destination ID after a VN packet, and change the other.
    if (is_server || !is_initial || packet.spec == last->spec) {
      trial.check(rules::keeps_source_id(sender, last->scid, packet.scid));
    }
    if (is_initial && (!is_server || packet.frames.crypto.empty())) continue;
    const Version version = packet.spec->number;
    trial.check((is_server ? kServerVersions : kClientVersions)
                    .expect(holds(possible, version) && (!is_server || packet.spec == last->spec),
                            "the ", sender, " sent ", a_packet(packet.type), " in ", version)
                    .in_case(sender, "-", packet.type, "-version"));
  }
}

void judge_client_address(Trial& trial, bool has_moved) {
  trial.check(kAddressKept.expect(!has_moved, "the client changed its port during the handshake")
                  .in_case("client-port"));
}

void judge_small_first_datagram(Trial& trial, bool answered) {
  trial.check(kSmallStartsNothing.expect(!answered, "a ClientHello in 1199 bytes was not dropped")
                  .in_case("small-initial"));
}

Buffer parameters_of(const Exchange& exchange, Role sender) {
  const PacketType level = sender == Role::client ? PacketType::initial : PacketType::handshake;
  const SentPacket* const carrier = exchange.last_crypto(sender, level);
  if (!carrier) return {};
  const Buffer stream = exchange.crypto_stream(sender, level);
  return to_buffer(
      extension_of(stream, carrier->spec->transport_parameters_extension).value_or(Bytes()));
}

// A server may take it for no token at all, but then claims no Retry.
void judge_damaged_token(Trial& trial, const Exchange& exchange) {
  const Buffer list = parameters_of(exchange, Role::server);
  const auto sent = wire::parse_transport_parameters(list, Role::server);
  trial.expect(kDamagedTokenRefused, !sent || !sent->retry_scid,
               "the server took a Retry token with one bit changed");
}

bool is_amplified(const Exchange& exchange) {
  std::size_t received = 0;
  std::size_t sent = 0;
  for (const Datagram& datagram : exchange.datagrams()) {
    if (datagram.end == Role::server)
      (datagram.is_delivered ? received : sent) += datagram.bytes.size();
  }
  return sent > 3 * received;
}

void judge_amplification(Trial& trial, const Exchange& exchange) {
  trial.expect(kAmplificationLimited, !is_amplified(exchange),
               "the server sent more than three times the bytes that it got");
}

bool has_sent_frame(const Exchange& exchange, Role sender, std::string_view name,
                    const std::function<bool(const FrameField& first)>& matches) {
  return std::ranges::any_of(exchange.packets(), [&](const SentPacket& packet) {
    if (packet.sender != sender || packet.type != PacketType::one_rtt) return false;
    for (wire::Reader reader(packet.payload); const auto frame = take_frame(reader);) {
      if (frame->name == name && matches(frame->fields.at(1))) return true;
    }
    return false;
  });
}

}  // namespace quicvet::check
