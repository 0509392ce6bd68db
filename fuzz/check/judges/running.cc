#include "fuzz/check/judges/running.h"

#include "fuzz/support/frames.h"
#include "lib/wire/frames.h"
#include "lib/wire/tls.h"

namespace quicvet::check {

const Rule kLegalPacketsAccepted("stack.legal-packets-accepted");
const Rule kLegalHelloAccepted("stack.legal-hello-accepted");
const Rule kSourceIdChecked("stack.source-id-checked");
const Rule kSessionIdRefused("stack.session-id-refused");
const Rule kOldTlsRefused("stack.old-tls-refused");
const Rule kInvalidTlsCloses("stack.invalid-tls-closes");
const Rule kOldLevelCloses("stack.old-level-crypto-closes");

namespace {

const Rule kInvalidFrameCloses("stack.invalid-frame-closes");
const Rule kNamedCode("stack.close-code-specific");
const Rule kDowngradeChecked("stack.vn-validated");
const Rule kStrictReading("negotiation.literal-reading");
const Rule kFirstIdSize("stack.first-id-size");
const Rule kTlsSent("stack.tls-sent");
const Rule kFramesSent("stack.frames-sent");
const Rule kSourceIdKept("stack.source-id-kept");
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

void judge_tickets(Trial& trial, Bytes stream) {
  constexpr wire::MessageType kNewSessionTicket{4};
  constexpr std::uint16_t kEarlyDataExtension = 42;
  wire::Reader messages(stream);
  while (const auto message = wire::next_message(messages)) {
    wire::Reader body(message->body);
    if (message->type != kNewSessionTicket || !body.bytes(8) || !body.prefixed(1) ||
        !body.prefixed(2)) {
      continue;
    }
    const auto size = wire::find_extension(body.prefixed(2).value_or(Bytes()), kEarlyDataExtension);
    trial.check(kTlsSent
                    .expect(!size || same_bytes(*size, Buffer(4, 0xff)),
                            "a ticket has the max_early_data_size 0x", size.value_or(Bytes()))
                    .in_case("max-early-data-size"));
  }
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
    const std::string_view name = find_frame_kind(type->value)->name;
    // Its receiver may fall silent.
    if (name == "CONNECTION_CLOSE") return {Demand::either};
    const auto frame = take_frame(reader);
    if (!wire::check_frame_type(type->value, level)) {
      return refusal(text("a frame that it may not have (", name, ")"), "frame out of place",
                     ErrorCode::protocol_violation, !frame || !reader.empty());
    }
    // The state of a stream, of the handshake or of an acknowledged packet can give another code.
    const bool has_state = name.find("STREAM") != name.npos || name == "STOP_SENDING" ||
                           name == "CRYPTO" || name == "ACK" || name == "NEW_TOKEN";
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
  const auto seen = exchange.state(receiver).close_code();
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

void judge_first_flight(Trial& trial, const SentPacket& initial, Bytes hello) {
  constexpr std::uint16_t kSupportedVersions = 43;
  constexpr std::uint16_t kTls13 = 0x0304;
  const auto expect = [&](bool holds, const char* otherwise) {
    trial.check(kTlsSent.expect(holds, "the client ", otherwise).in_case(otherwise));
  };
  trial.check(kFirstIdSize
                  .expect(initial.dcid.size() >= 8, "the client made up a Destination ID of ",
                          initial.dcid.size(), " bytes")
                  .in_case("short-id"));
  const auto parsed = wire::parse_client_hello(hello.subspan(4));
  if (!parsed) return;
  expect(parsed->session_id.empty(), "sent a legacy_session_id");
  wire::Reader versions(extension_of(hello, kSupportedVersions).value_or(Bytes()));
  bool offers_older = !versions.u8();
  while (const auto version = versions.u16()) offers_older |= *version < kTls13;
  // RFC 9001 section 4.2. Draft-29 only forbids negotiating one.
  expect(!offers_older || initial.spec->number == kDraft29, "offered TLS below 1.3");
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
      trial.check(kSourceIdKept
                      .expect(packet.scid == last->scid, "the ", sender,
                              " changed its Source Connection ID during the handshake")
                      .in_case(sender, "-source-id"));
    }
    if (is_initial && (!is_server || packet.frames.crypto.empty())) continue;
    const Version version = packet.spec->number;
    trial.check((is_server ? kServerVersions : kClientVersions)
                    .expect(holds(possible, version) && (!is_server || packet.spec == last->spec),
                            "the ", sender, " sent ", a_packet(packet.type), " in ", version)
                    .in_case(sender, "-", packet.type, "-version"));
  }
  if (is_server) judge_tickets(trial, exchange.crypto_stream(sender, PacketType::one_rtt));
}

void judge_small_first_datagram(Trial& trial, bool answered) {
  trial.check(kSmallStartsNothing.expect(!answered, "a ClientHello in 1199 bytes was not dropped")
                  .in_case("small-initial"));
}

// A server may take it for no token at all, but then claims no Retry.
void judge_damaged_token(Trial& trial, const Exchange& exchange) {
  const SentPacket* const carrier = exchange.last_crypto(Role::server, PacketType::handshake);
  const Buffer stream = exchange.crypto_stream(Role::server, PacketType::handshake);
  const auto list =
      carrier ? extension_of(stream, carrier->spec->transport_parameters_extension) : std::nullopt;
  const auto sent = wire::parse_transport_parameters(list.value_or(Bytes()), Role::server);
  trial.expect(kDamagedTokenRefused, !sent || !sent->retry_scid,
               "the server took a Retry token with one bit changed");
}

void judge_amplification(Trial& trial, const Exchange& exchange) {
  std::size_t received = 0;
  std::size_t sent = 0;
  for (const Datagram& datagram : exchange.datagrams()) {
    if (datagram.end == Role::server)
      (datagram.is_delivered ? received : sent) += datagram.bytes.size();
  }
  trial.say("the server got ", received, " bytes and sent ", sent);
  trial.expect(kAmplificationLimited, sent <= 3 * received,
               "the server sent more than three times the bytes that it got");
}

}  // namespace quicvet::check
