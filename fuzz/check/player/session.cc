// A session's datagrams and waits.
#include "fuzz/check/player/session.h"

#include <cmath>

#include "fuzz/support/frame_writer.h"
#include "fuzz/support/key_log.h"
#include "lib/wire/tls.h"

namespace quicvet::check {
namespace {

constexpr Seconds kRepeatAfter{0.15};

// A server may start a connection for each datagram to the client's first ID. The client keeps to
// the one that answered first (RFC 9000 section 7.2). Returns that one's packet, if `datagram` is
// of another.
const SentPacket* earlier_answer(const Peer& client, std::span<const LoggedDatagram> log,
                                 Bytes datagram) {
  const auto packet = wire::parse_packet(datagram);
  if (!packet || !wire::is_long_header(datagram[0]) || !wire::is_protected(packet->type))
    return nullptr;
  const auto& packets = client.exchange.packets();
  const auto first = std::ranges::find(packets, Role::server, &SentPacket::sender);
  if (first == packets.end() || same_bytes(first->scid, packet->scid.bytes)) return nullptr;
  const auto starts = std::ranges::count_if(log, [&](const LoggedDatagram& one) {
    const auto header = wire::parse_long_header(one.bytes);
    return one.sender == Role::client && header &&
           same_bytes(header->dcid.bytes, client.attempt.key_id);
  });
  return starts > 1 ? &*first : nullptr;
}

}  // namespace

Session::Session(Link& link, const Survey& known, Seconds wait, bool as_control)
    : survey(known), is_control(as_control), link_(link), patience_(wait) {}

void Session::name_case(std::string_view name) {
  case_name = as_case_name(name);
  trial.set_case_name(case_name);
  if (is_left_out && is_left_out(case_name)) {
    throw Inconclusive{"not sent, as it is known to stop the server"};
  }
}

void Session::send(Bytes datagram, std::string_view what, bool from_elsewhere) {
  if (!what.empty()) {
    trial.say_sent(peer_of(subject), datagram, text("quicvet sends the ", subject, " ", what));
    trial.blame(datagram);
  }
  log_.push_back({peer_of(subject), to_buffer(datagram), age()});
  if (from_elsewhere) return link_.send_from_elsewhere(datagram, port_.value_or(0));
  link_.send(datagram, port_.value_or(0));
}

void Session::send(const PlaintextPacket& packet, std::string_view what) {
  const Buffer datagram = peer().datagram_of({packet});
  trial.say_sent(
      peer_of(subject), datagram,
      text("quicvet as ", exchange().datagrams().back().words, what.empty() ? "" : ": ", what));
  if (!what.empty()) trial.blame(datagram);
  send(datagram);
}

void Session::send_odd(Bytes datagram, std::string_view what) {
  if (is_control) return;
  send(datagram, what);
  if (!endpoint()) send(datagram, what);
}

Buffer Session::fresh_bytes(std::size_t size) {
  Buffer bytes(size);
  for (std::uint8_t& byte : bytes) byte = static_cast<std::uint8_t>(random_());
  return bytes;
}

void Session::flush(bool again) {
  if (peers_.empty()) return;
  const std::size_t earlier = exchange().datagrams().size();
  const std::vector<Buffer> flight = peer().take(again);
  for (std::size_t index = earlier; index < exchange().datagrams().size(); ++index) {
    const Datagram& datagram = exchange().datagrams()[index];
    if (datagram.is_delivered) continue;
    trial.say_sent(datagram.end, datagram.bytes, "quicvet as " + datagram.words);
    for (const SentPacket* packet : datagram.opened) {
      const auto& crypto = packet->frames.crypto;
      const bool starts_parameters = packet->type == level_of_parameters(datagram.end) &&
                                     !crypto.empty() && crypto.front().first == 0;
      if (starts_parameters && opening_.edit) trial.blame(packet->bytes);
    }
  }
  for (const Buffer& datagram : flight) send(datagram);
}

// A PING lets a server send more (RFC 9000 section 8.1), and has an end repeat a lost close.
void Session::repeat() {
  flush(true);
  if (peers_.empty() || !peer().tls || !exchange().last(subject, PacketType::initial)) return;
  for (const PacketType level : {PacketType::one_rtt, PacketType::handshake, PacketType::initial}) {
    if (level >= peer().held_from || !peer().can_send(level)) continue;
    return send(peer().packet(level, frames::Ping{}));
  }
}

void Session::listen(const Received& datagram) {
  if (log_.size() > kMaxDatagrams) throw Inconclusive{text("the ", subject, " sent without end")};
  log_.push_back({subject, datagram.bytes, age()});
  const auto addressed = std::find_if(peers_.rbegin(), peers_.rend(), [&](const Peer& one) {
    return one.is_addressed_by(datagram.bytes);
  });
  const auto header = wire::parse_long_header(datagram.bytes);
  if (header && ignored_id_ && same_bytes(header->scid.bytes, *ignored_id_)) return;
  // A short header may have an ID that a case has issued.
  if (addressed == peers_.rend() && (header || peers_.empty())) return;
  Peer& receiver = addressed == peers_.rend() ? peer() : *addressed;
  if (const SentPacket* const first =
          subject == Role::server ? earlier_answer(receiver, log_, datagram.bytes) : nullptr) {
    trial.say("quicvet drops a datagram of a second connection, with another Source ID");
    if (!same_bytes(first->scid, receiver.attempt.other_id))
      receiver.flaw = "the server started a second connection in place of the lost answer";
    return;
  }
  const bool may_start = header && datagram.bytes.size() >= wire::kMinInitialDatagramSize;
  const bool was_waiting = !receiver.attempt.original;
  if (subject == Role::client && port_ && datagram.port != *port_) {
    has_moved_ |= header && same_bytes(header->dcid.bytes, receiver.attempt.own_id);
    if (may_start) {
      from_other_port_ = header->version;
      trial.say_sent(
          subject, datagram.bytes,
          text("client sends a first flight in ", header->version, " from another port"));
    }
    if (!was_waiting || receiver.attempt.retry_id) return;
  }
  const std::size_t earlier = receiver.exchange.datagrams().size();
  receiver.receive(datagram.bytes);
  if (receiver.exchange.datagrams().size() == earlier) {
    if (header)
      trial.say_sent(subject, datagram.bytes,
                     text("client sends an Initial of another attempt, in ", header->version,
                          ", to ", header->dcid));
    return;
  }
  trial.say_sent(subject, datagram.bytes, receiver.exchange.datagrams()[earlier].words);
  const bool is_unknown = may_start && !find_version(header->version);
  if (was_waiting && (receiver.attempt.original || is_unknown)) {
    first_datagram_ = datagram.bytes;
    port_ = datagram.port;
    from_other_port_.reset();
  }
}

// The wire has the first word. An adapter adds what does not show there.
void Session::ask_endpoint() {
  if (!endpoint() || peers_.empty()) return;
  const EndState told = endpoint()->state();
  endpoint()->compare_with_wire(exchange());
  EndState known = state().is_open() ? told : state();
  known.version = std::max(told.version, state().version);
  peer().exchange.set_state(subject, known);
}

bool Session::is_over() {
  const auto& ending = link_.ending();
  if (ending && subject == Role::server) throw Inconclusive{ending->how, true};
  if (peers_.empty()) return false;
  if (!peer().leave.empty()) ask_endpoint();
  if (!state().is_open()) return true;
  if (!peer().leave.empty()) {
    // To abandon a handshake is the same with a goodbye as without. The control shows whether the
    // client would have done so anyway.
    if (subject == Role::client && !state().has_completed()) {
      peer().set_other_state(EndState::gave_up);
      return true;
    }
    throw Inconclusive{text("the ", subject, " closed of its own accord, with ", peer().leave)};
  }
  if (!peer().flaw.empty()) throw Inconclusive{peer().flaw};
  if (peer().tls && !peer().tls->error.empty()) throw Inconclusive{"TLS: " + peer().tls->error};
  if (ending) {
    trial.say("the client ends with ", ending->how);
    peer().set_other_state(EndState::gave_up);
  }
  return ending.has_value();
}

// Counts intervals and not the clock: a process that was held up has not been listening.
bool Session::wait(Seconds time, const std::function<bool()>& done,
                   const std::function<void()>& again) {
  const Seconds interval = std::min(time, kRepeatAfter * std::sqrt(patience_ / kPatience));
  for (auto left = std::lround(time / interval); left > 0; --left) {
    const auto limit = link_.now() + std::chrono::duration_cast<Clock::duration>(interval);
    while (true) {
      flush();
      if (done && done()) return true;
      if (is_over()) return false;
      const auto datagram = link_.receive(limit);
      if (datagram) listen(*datagram);
      if (!datagram) ask_endpoint();
      if (!datagram && !link_.ending() && (peers_.empty() || state().is_open())) break;
    }
    if (left > 1 && again) again();
  }
  return false;
}

bool Session::pause(double share, const std::function<bool()>& done,
                    const std::function<void()>& again) {
  return wait(share * patience_, done, again);
}

bool Session::until(const std::function<bool()>& done, const std::function<void()>& again) {
  if (wait(
          patience_, done, again ? again : [this] { repeat(); }))
    return true;
  went_well_ = false;
  if (peers_.empty() || !state().is_open()) return false;
  if (peer().unopened()) throw Inconclusive{text("packets of the ", subject, " did not open")};
  trial.say("the ", subject, " stays silent");
  if (!endpoint()) peer().set_other_state(EndState::silent);
  return false;
}

bool Session::is_acknowledged(const PlaintextPacket& packet) {
  return exchange().acknowledgment_of(packet) != nullptr;
}

std::optional<Version> Session::other_attempt() {
  return peer().other_attempt ? peer().other_attempt : from_other_port_;
}

wire::LongHeader Session::first_header() const {
  const auto header = wire::parse_long_header(first_datagram_);
  if (!header) throw Inconclusive{"the client sent no first flight", true};
  return *header;
}

void Session::give_up(std::string_view what) {
  const bool is_closed = !peers_.empty() && state().close_code();
  throw Inconclusive{
      text("the ", subject, " did not ", what, is_closed ? text(": it ", state()) : ""),
      !is_closed};
}

std::string Session::key_log() const {
  constexpr std::size_t kRandomOffset = 4 + 2;
  std::string lines;
  for (const Peer& one : peers_) {
    const Buffer hello = one.exchange.crypto_stream(Role::client, PacketType::initial);
    if (!one.tls || hello.size() < kRandomOffset + wire::kRandomSize) continue;
    for (const TrafficSecret& secret : one.tls->secrets) {
      for (const KeyLogLabel& label : kKeyLogLabels) {
        if (label.sender != secret.sender || label.level != secret.level) continue;
        lines += text(label.label, " ", Bytes(hello).subspan(kRandomOffset, wire::kRandomSize), " ",
                      secret.value, "\n");
      }
    }
  }
  return lines;
}

}  // namespace quicvet::check
