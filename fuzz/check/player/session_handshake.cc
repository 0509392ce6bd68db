// A session's steps through a handshake.
#include "fuzz/check/judges/contents.h"
#include "fuzz/check/judges/tls.h"
#include "fuzz/check/player/session.h"
#include "fuzz/support/frame_writer.h"
#include "lib/crypto/retry.h"
#include "lib/wire/tls.h"

namespace quicvet::check {
namespace {

// The one protocol that quicvet selects as a server: HTTP/3 if it can, else the client's first, and
// the HTTP/3 of another version last of all.
std::vector<std::string> selected_protocol(Bytes hello, Version version) {
  std::vector<std::string> names = protocols_in(hello);
  std::erase_if(names, [](auto& name) { return name.empty() || name.size() > kLongestProtocol; });
  if (names.empty()) return {};
  return {std::ranges::min(names, {}, [&](const std::string& name) {
    return std::pair(name != http3_of(version), name == foreign_http3(version));
  })};
}

}  // namespace

Buffer negotiation_packet(const wire::LongHeader& question, const std::vector<Version>& listed) {
  return wire::encode(wire::LongHeader{0xc0, kNegotiationVersion, question.scid, question.dcid,
                                       version_bytes(listed)})
      .value();
}

void Session::begin(const Route& way, Opening changes) {
  route = way;
  opening_ = is_control ? Opening() : std::move(changes);
  has_odd_hello_ |= opening_.edit || opening_.adjust_tls || opening_.ticket || opening_.hello_of;
  link_.set_up(route, opening_.ticket.has_value());
  Attempt start = opening_.start;
  if (start.own_id.empty()) start.own_id = fresh_bytes(opening_.manner.own_id_size);
  if (subject == Role::server) {
    start.original = route.chosen;
    if (start.first_id.empty()) start.first_id = fresh_bytes(opening_.manner.first_id_size);
  }
  peers_.emplace_back(peer_of(subject), std::move(start), opening_.manner);
  peer().loses_crypto_of = opening_.loses_crypto_of;
  if (const auto place = opening_.damages_token)
    peer().on_retry = [place](Buffer& token) { damage_token(token, *place); };
  if (Peer* const earlier = opening_.hello_of) {
    ignored_id_ = earlier->attempt.other_id;
    peer().space(PacketType::initial).write(earlier->space(PacketType::initial).outgoing());
    return peer().start(std::move(earlier->tls));
  }
  if (subject == Role::server) return start_tls();
  const auto report_loss = [&] {
    if (opening_.loses_crypto_of == PacketType::initial) flush(true);
  };
  if (await_first_flight(report_loss, std::max(kLeastStartTime, 4 * survey.start_time))) return;
  went_well_ = false;
  if (peer().unopened()) throw Inconclusive{"the client's Initial packets do not open"};
  give_up("send a first flight");
}

bool Session::await_first_flight(const std::function<void()>& again, Seconds time) {
  const Buffer earlier = first_datagram_;
  const auto is_whole = [&] {
    const bool is_unknown = first_datagram_ != earlier && !find_version(first_header().version) &&
                            (earlier.empty() || first_header().version != route.original);
    return !peer().hello().empty() || is_unknown;
  };
  return wait(time, is_whole, again);
}

bool Session::send_negotiation(Bytes packet) {
  peer().expect_another_attempt(std::nullopt);
  peer().exchange.add_delivered(subject, packet);
  send(packet, "a VN packet");
  return await_first_flight([&] { return peer().attempt.original ? void() : send(packet); },
                            2 * patience_);
}

bool Session::send_retry(Bytes packet) {
  peer().expect_another_attempt(to_buffer(wire::parse_long_header(packet).value().scid.bytes));
  peer().exchange.add_delivered(subject, packet);
  send(packet, "a Retry");
  return await_first_flight([&] { return peer().attempt.original ? flush(true) : send(packet); },
                            2 * patience_);
}

void Session::take_detours() {
  if (subject == Role::server) return;
  const Trial::Blaming detours_are_not_odd(trial, {});
  if (route.has(Route::negotiates) &&
      !send_negotiation(negotiation_packet(first_header(), {route.chosen->number}))) {
    give_up("follow a VN packet");
  }
  if (peer().attempt.original != route.chosen) give_up(text("start in ", route.chosen->number));
  if (!route.has(Route::retry)) return;
  const Buffer retry = written([&, question = first_header()](wire::Writer& writer) {
    crypto::write_retry(*route.chosen, question.dcid,
                        {question.scid, {fresh_bytes(12)}, fresh_bytes(24)}, writer)
        .value();
  });
  if (!send_retry(retry)) give_up("follow a Retry");
}

void Session::answer() {
  if (subject == Role::server) return;
  if (route.has(Route::switches)) peer().attempt.in_use = route.partner;
  start_tls();
}

void Session::open(const Route& way, Opening changes) {
  begin(way, std::move(changes));
  take_detours();
  answer();
}

Ticket Session::earn_ticket(const Route& way, const TlsAdjustment& adjust) {
  constexpr std::size_t kTicketKeySize = 64;
  if (survey.adapters) {
    if (auto ticket = link_.earn_ticket(way)) return *std::move(ticket);
    throw Inconclusive{"the server issued no ticket"};
  }
  const TlsAdjustment issue = [&](TlsSetup& tls) { tls.ticket_key = fresh_bytes(kTicketKeySize); };
  open(way, {.adjust_tls = subject == Role::client ? issue : adjust});
  reach(PacketType::one_rtt);
  const Tls& tls = *peer().tls;
  if (subject == Role::client) {
    goes_on(PacketType::one_rtt);
    restart_client();
    return {state().version, tls.suite};
  }
  // A second hello must withdraw the early data (RFC 8446 section 4.1.2), which GnuTLS does not.
  if (has_hello_retry_request(exchange()))
    throw Inconclusive{"quicvet does not resume through a HelloRetryRequest"};
  if (!pause(0.5, [&] { return !tls.ticket.empty(); }))
    throw Inconclusive{"the server issued no ticket"};
  return {state().version, tls.suite, tls.ticket};
}

// Closes a client's connection and starts it again, with what it has stored.
void Session::restart_client() {
  send(peer().packet(PacketType::one_rtt, frames::ConnectionClose{}));
  // It may store nothing until it ends. Its answer to the close is of no interest.
  const auto limit = link_.now() + std::chrono::duration_cast<Clock::duration>(patience_ / 2);
  while (link_.receive(limit) && link_.now() < limit) {
  }
  if (link_.ending() && link_.ending()->is_crash) give_up("outlive its connection");
  trial.say("quicvet starts the client again");
  link_.restart();
  port_.reset();
  first_datagram_.clear();
}

std::vector<Version> Session::listed_versions(const Route& way) {
  if (way.has(Route::switches)) return {way.partner->number, way.chosen->number};
  return {way.chosen->number};
}

bool Session::sends_information(Profile profile) {
  if (survey.stack.profile) return survey.stack.profile == profile;
  // Until the survey knows the server's profile, it gets both.
  if (subject == Role::server && !survey.adapters) return true;
  // A client that sent none may still demand it after a VN packet, and v2 always calls for it (RFC
  // 9368 section 4, RFC 9369 section 4).
  return profile == Profile::rfc9368 &&
         (route.has(Route::negotiates) || peer().attempt.in_use->requires_version_information);
}

void Session::start_tls() {
  const VersionSpec& spec = *peer().attempt.in_use;

  Buffer list = peer().parameters();
  for (const Profile profile : {Profile::rfc9368, Profile::draft04}) {
    if (!sends_information(profile)) continue;
    list = joined(list, information_parameter(profile, spec.number, listed_versions(route)));
  }
  if (const auto& edit = opening_.edit) {
    edited = {peer().role, spec.number, edit->parameter.id, list, edited_list(list, *edit)};
    list = edited->list;
  }

  TlsSetup setup{.role = peer().role, .suite = route.suite};
  std::uint16_t extension = spec.transport_parameters_extension;
  if (subject == Role::server) {
    setup.protocols = survey.protocols;
    setup.server_name = survey.server_name;
    setup.client_certificate = survey.client_certificate;
    if (holds(survey.with_other_extension, spec.number)) {
      setup.extensions.push_back({other_parameters_extension(extension), list});
    }
  } else {
    setup.protocols = selected_protocol(peer().hello(), spec.number);
    // A server may answer only in an extension that the client has used (RFC 8446 section 4.2).
    mirrors_client_ = !extension_of(peer().hello(), extension);
    if (mirrors_client_) extension = other_parameters_extension(extension);
  }
  setup.extensions.push_back({extension, list});
  if (opening_.ticket && subject == Role::server) {
    setup.ticket = opening_.ticket->bytes;
    setup.suite = opening_.ticket->suite;
  }
  if (opening_.adjust_tls) opening_.adjust_tls(setup);
  peer().start(link_.make_own_tls(std::move(setup)));
}

bool Session::finish() {
  peer().held_from = PacketType::unknown;
  const auto lacks_secrets = [&] { return peer().tls && peer().tls->lacks_secrets; };
  const bool is_done = until([&] { return peer().is_confirmed() || lacks_secrets(); });
  if (lacks_secrets()) throw Inconclusive{"the adapter logs no secrets"};
  return is_done;
}

// A client's TLS may give it the keys to send Handshake packets only after EncryptedExtensions.
void Session::send_first_message() {
  wire::Reader reader(peer().space(PacketType::handshake).outgoing());
  const Buffer frame = frames::Crypto{0, wire::encode(wire::next_message(reader).value()).value()};
  const auto send_all = [&](bool again) {
    flush(again);
    send(peer().packet(PacketType::handshake, frame), "EncryptedExtensions");
  };
  send_all(false);
  const auto has_answered = [&] {
    return exchange().last(subject, PacketType::handshake) != nullptr;
  };
  if (!until(has_answered, [&] { send_all(true); })) give_up("answer EncryptedExtensions");
}

void Session::reach(PacketType level) {
  if (level == PacketType::one_rtt) {
    if (!finish()) give_up("complete a handshake");
  } else if (subject == Role::client && level == PacketType::initial) {
    // A client with Handshake keys soon drops the others (RFC 9001 section 4.9.1).
    peer().held_from = PacketType::initial;
  } else {
    peer().held_from = PacketType::handshake;
    const auto has_keys = [&] { return peer().can_send(PacketType::handshake); };
    if (!until([&] { return has_keys() || peer().tls->lacks_secrets; }))
      give_up("answer the hello");
    if (level == PacketType::handshake && !has_keys()) give_up("log its secrets");
  }
  if (subject == Role::client && level == PacketType::handshake) send_first_message();
  if (!answers_ping(level)) give_up(text("acknowledge a PING in ", a_packet(level)));
}

void Session::await_finished() {
  constexpr PacketType kHandshake = PacketType::handshake;
  Peer& own = peer();
  own.held_from = PacketType::one_rtt;
  until(
      [&] { return own.exchange.last_crypto(Role::server, kHandshake) || own.tls->lacks_secrets; });
  // After an acknowledgment of their Finished, some clients send nothing more at this level.
  own.held_from = kHandshake;
  const auto repeat_flight = [&] {
    own.held_from = PacketType::one_rtt;
    flush(true);
    own.held_from = kHandshake;
  };
  if (!until([&] { return own.tls->is_complete; }, repeat_flight)) give_up("complete");
}

bool Session::answers_ping(PacketType level) {
  std::vector<PlaintextPacket> pings;
  const auto ping = [&] {
    pings.push_back(peer().packet(level, frames::Ping{}));
    send(pings.back());
  };
  const auto is_answered = [&] {
    return std::ranges::any_of(pings, [&](const auto& one) { return is_acknowledged(one); });
  };
  if (!state().is_open()) return false;
  flush();
  ping();
  return until(is_answered, ping) && state().is_open();
}

bool Session::goes_on(PacketType level) {
  if (!answers_ping(level)) return false;
  pause(0.1);
  return answers_ping(level);
}

PlaintextPacket Session::provoke(PacketType level, std::string_view what,
                                 const std::function<Buffer(PlaintextPacket&)>& make,
                                 bool from_elsewhere) {
  const std::size_t rounds = endpoint() ? 1 : 4;
  std::vector<PlaintextPacket> sent;
  while (true) {
    PlaintextPacket& packet = sent.emplace_back(peer().packet(level, frames::Ping{}));
    if (is_control) {
      send(packet);
    } else {
      const Buffer datagram = make(packet);
      send(datagram, text(what, " (#", packet.number, ")"), from_elsewhere);
    }
    const bool is_answered = answers_ping(level);
    const auto taken = std::ranges::find_if(sent, [&](auto& one) { return is_acknowledged(one); });
    if (taken != sent.end()) return *taken;
    // A client pads each answer to an Initial, and none is acknowledged while that level is held,
    // so a few rounds can fill its congestion window (RFC 9002 section 2).
    if (subject == Role::client && level == PacketType::initial && sent.size() > 1 &&
        state().kind == EndState::silent) {
      throw Inconclusive{"the client went on at first, and then fell silent", true};
    }
    if (!is_answered || sent.size() == rounds) return packet;
  }
}

}  // namespace quicvet::check
