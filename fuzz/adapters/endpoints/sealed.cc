// Initial and Handshake packets that the suite seals in the name of one end. Whether the other end
// took one shows in its acknowledgments.
#include "fuzz/adapters/endpoints/probes.h"
#include "fuzz/adapters/stateless/parameters.h"
#include "lib/wire/datagram.h"
#include "lib/wire/version_negotiation.h"

namespace quicvet::adapters {

const Rule kGenuineAcknowledged("stack.genuine-acknowledged");
const Rule kForgeryIgnored("stack.forgery-ignored");

namespace {

const Rule kViolationCloses("stack.invalid-packet-closes");
const Rule kCoalescedRead("stack.coalesced-after-forgery");
const Rule kWrongVersionDropped("stack.other-version-dropped");
const Rule kOriginalKeysKept("stack.original-keys-kept");
const Rule kBadInitialDropped("stack.invalid-initial-dropped");
const Rule kServerIgnoresNegotiation("stack.vn-at-server-ignored");

enum class Twist : std::uint8_t {
  none,
  bad_tag,
  reserved_bits,
  no_frames,
  junk_after,
  forgery_before,
  other_version,         // Keys and header.
  other_version_header,  // The header alone.
  original_version,
  invalid_initial,
  negotiation_first,
};
constexpr std::size_t kTwists = 11;

constexpr std::size_t kFull = wire::kMinInitialDatagramSize;

// Takes `receiver` to where it has the keys of `level`.
// Returns a PING packet from its peer, numbered well above the real ones.
std::optional<Plain> reach_middle(Bench& bench, Role receiver, PacketType level) {
  const Flight flight = bench.hold_first_flight();
  if (flight.empty()) return std::nullopt;
  bench.give(Role::server, flight);
  bench.take(Role::server);
  const Sent* const initial = bench.tap.last_crypto(Role::server, PacketType::initial);
  const Sent* const model = bench.tap.last(Role::server, level);
  if (!initial || !model || bench.tap.is_blind()) return std::nullopt;
  std::optional<Plain> packet = *model;
  if (receiver == Role::server) {
    packet = bench.reply_to(*model);
  } else if (level == PacketType::handshake) {
    bench.provoke(Role::client, seal(*initial, kFull), "the server's Initial alone");
  }
  if (!packet) return std::nullopt;
  const Sent* const real = bench.tap.last(packet->sender, level);
  if (real) packet->token = real->token;
  packet->number = (real ? real->number : 0) + 300;
  packet->payload = ping_frame();
  return packet;
}

class Prober {
 public:
  Prober(Bench& bench, Role receiver, Plain packet)
      : bench_(bench), receiver_(receiver), packet_(std::move(packet)) {}

  // Returns whether the connection should have lived on, and has.
  bool try_twist(Twist twist, std::uint8_t detail);

  // One byte of packet number is enough only if the packet before it moved the receiver's window.
  void follow_up() {
    ++packet_.number;
    packet_.number_size = was_taken_ ? 1 : 4;
    expect_taken(kGenuineAcknowledged, seal(packet_, kFull), "that follows it");
  }

 private:
  std::string name(std::string_view how) const { return text(a_packet(packet_.type), " ", how); }

  bool expect_taken(const Rule& rule, Bytes datagram, std::string_view how) {
    bench_.provoke(receiver_, datagram, name(how));
    was_taken_ = bench_.tap.acknowledgment_of(packet_) != nullptr;
    return !bench_.tap.is_blind() && bench_.trial.expect(rule, was_taken_, "the ", receiver_,
                                                         " did not acknowledge ", name(how));
  }

  bool expect_dropped(const Rule& rule, Bytes datagram, std::string_view how,
                      bool may_close = false) {
    bench_.provoke(receiver_, datagram, name(how));
    const bool is_open = bench_.end(receiver_).is_open();
    const bool was_taken = bench_.tap.acknowledgment_of(packet_) != nullptr;
    return bench_.trial.expect(rule, !was_taken && (is_open || may_close), "on ", name(how),
                               " the ", receiver_, " ",
                               was_taken ? "acknowledged it" : bench_.end(receiver_).state()) &&
           is_open;
  }

  bool try_other_version(bool with_keys, std::uint8_t detail);
  bool try_negotiation_first();

  Bench& bench_;
  Role receiver_;
  Plain packet_;
  bool was_taken_ = false;
};

bool Prober::try_other_version(bool with_keys, std::uint8_t detail) {
  if (packet_.type != PacketType::handshake) return false;
  Plain odd = packet_;
  odd.header_spec = &other_version(bench_.subject.of(receiver_), *packet_.spec, detail);
  if (with_keys) odd.spec = odd.header_spec;
  return expect_dropped(kWrongVersionDropped, seal(odd, kFull),
                        text("in ", odd.header_spec->number));
}

bool Prober::try_negotiation_first() {
  if (receiver_ != Role::server) return false;
  const Buffer list = version_bytes(std::vector(300, kReservedVersion));
  const wire::LongHeader packet{0xc0, kNegotiationVersion, {packet_.dcid}, {packet_.scid}, list};
  bench_.provoke(receiver_, wire::encode(packet).value(), "a VN packet");
  return bench_.trial.expect(kServerIgnoresNegotiation, bench_.end(receiver_).is_open(),
                             "on a VN packet the server ", bench_.end(receiver_).state());
}

bool Prober::try_twist(Twist twist, std::uint8_t detail) {
  const bool is_initial = packet_.type == PacketType::initial;
  const Buffer junk(kFull, detail);
  Plain odd = packet_;
  switch (twist) {
    case Twist::none: return expect_taken(kGenuineAcknowledged, seal(odd, kFull), "with a PING");
    case Twist::bad_tag:
      return expect_dropped(kForgeryIgnored, with_bad_tag(seal(odd, kFull)), "with a wrong tag");
    case Twist::junk_after:
      return expect_taken(kGenuineAcknowledged, joined(seal(odd), Bytes(junk)),
                          "that junk follows");
    case Twist::forgery_before:
      return expect_taken(kCoalescedRead, joined(with_bad_tag(seal(odd)), seal(odd, kFull)),
                          "that is coalesced after a forgery");
    case Twist::other_version: return try_other_version(true, detail);
    case Twist::other_version_header: return try_other_version(false, detail);
    case Twist::original_version:
      if (!is_initial || receiver_ != Role::server || odd.spec == bench_.setup.chosen) return false;
      odd.spec = bench_.setup.chosen;
      return expect_taken(kOriginalKeysKept, seal(odd, kFull), "in the original version");
    case Twist::invalid_initial:
      if (!is_initial) return false;
      if (receiver_ == Role::server) {
        return expect_dropped(kBadInitialDropped, seal(odd, kFull - 1), "in 1199 bytes", true);
      }
      odd.token = counting(8, 0x70);
      return expect_dropped(kBadInitialDropped, seal(odd, kFull), "with a token", true);
    case Twist::negotiation_first: return try_negotiation_first();
    case Twist::reserved_bits: odd.reserved_bits = static_cast<std::uint8_t>(1 + detail % 3); break;
    case Twist::no_frames: odd.payload.clear(); break;
  }
  bench_.provoke(receiver_, joined(seal(odd), Buffer(kFull)), name("that breaks the protocol"));
  judge_protocol_violation(bench_, receiver_, odd);
  return false;
}

// Input: flags (1: to the server, 2: Handshake and not Initial); the twist; a byte that varies it.
void run_sealed_packet(Bench& bench, rules::Input& input) {
  const std::uint8_t flags = input.u8();
  const Role receiver = flags & 1 ? Role::server : Role::client;
  const auto twist = static_cast<Twist>(input.u8() % kTwists);
  const auto packet =
      reach_middle(bench, receiver, flags & 2 ? PacketType::handshake : PacketType::initial);
  if (!packet) return;
  Prober prober(bench, receiver, *packet);
  if (prober.try_twist(twist, input.u8())) prober.follow_up();
}

Battery sealed_packet_battery(const Subject& subject) {
  Battery twists = choices(kTwists);
  twists.insert(twists.end(), {{2, 1}, {4, 0x55}, {6, 1}});
  return product(Setup::without(subject, Setup::retry | Setup::negotiates),
                 product(choices(4), twists));
}

// Input: flags (1: to the server, 2: in another version, 4: only after the server's VN packet and
// Retry); which other version.
void run_noise(Bench& bench, rules::Input& input) {
  const std::uint8_t flags = input.u8();
  const Role receiver = flags & 1 ? Role::server : Role::client;
  const Flight held = flags & 4 ? bench.hold_first_flight() : bench.take(Role::client);
  const Sent* const hello = bench.tap.last_crypto(Role::client, PacketType::initial);
  if (held.empty() || !hello) return;
  Plain noise = receiver == Role::server ? Plain(*hello) : bench.reply_to(*hello).value_or(*hello);
  if (flags & 2) noise.spec = &other_version(bench.subject.of(receiver), *hello->spec, input.u8());
  if (receiver == Role::client) noise.payload = close_frame();
  const std::string what = text("an Initial in ", noise.spec->number, " with a wrong tag");
  // A server may answer it without opening it. That answer is lost, or it would be noise too.
  const Flight answer = bench.provoke(receiver, with_bad_tag(seal(noise, kFull)), what);
  bench.give(Role::server, held);
  if (receiver == Role::client) bench.give(Role::server, answer);
  bench.expect_finish(kDiscardedIsHarmless, text("after the ", receiver, " got ", what));
}

Battery noise_battery(const Subject& subject) {
  return product(Setup::without(subject, Setup::negotiates), {{0}, {1}, {2}, {2, 1}, {3}, {6}});
}

}  // namespace

void judge_protocol_violation(Bench& bench, Role receiver, const Plain& packet) {
  const quicvet_outcome outcome = bench.end(receiver).outcome();
  // An invalid Initial may be discarded, since anyone can seal one (RFC 9000 section 11.1).
  const bool is_discarded =
      packet.type == PacketType::initial && !bench.tap.acknowledgment_of(packet);
  const bool closed = outcome.state == QUICVET_CLOSED;
  bench.trial.expect(kViolationCloses, closed || is_discarded, "on ", a_packet(packet.type),
                     " with ", packet.payload.empty() ? "no frames" : "reserved bits set", " the ",
                     receiver, " did not close");
  if (closed) judge_close_code(bench.trial, ErrorCode::protocol_violation, outcome.error_code);
}

const Probe kSealedPacketProbe{sealed_packet_battery, run_sealed_packet};
const Probe kNoiseProbe{noise_battery, run_noise};

}  // namespace quicvet::adapters
