// Whatever a running stack sends, quicvet's own end and the judges of its record stay within their
// memory, and that end sends only what the RFCs allow.
#include "fuzz/check/cases/encoding.h"
#include "fuzz/check/judges/resumption.h"
#include "fuzz/check/judges/sent.h"
#include "fuzz/check/judges/tls.h"
#include "fuzz/check/player/peer.h"
#include "fuzz/harness/target.h"
#include "lib/wire/tls.h"
#include "props/rules/input.h"

namespace quicvet::check {
namespace {

Buffer fixed_secret(Role sender, PacketType level) {
  return counting(
      32, static_cast<std::uint8_t>(2 * static_cast<int>(level) + static_cast<int>(sender)));
}

// Real TLS is random, and has fuzzers of its own. This moves on at a hello and at a Finished.
class StandInTls : public Tls {
 public:
  explicit StandInTls(Role role) : role_(role) {
    if (role == Role::client) written.emplace_back(PacketType::initial, counting(300, 1));
  }

  void read(PacketType level, Bytes message) override {
    if (level == PacketType::initial && secrets.empty()) {
      add_secrets(PacketType::handshake);
      if (role_ == Role::server)
        written = {{level, counting(90, 2)}, {PacketType::handshake, counting(1500, 8)}};
    } else if (wire::MessageType{message[0]} == wire::MessageType::finished && !secrets.empty() &&
               !is_complete) {
      add_secrets(PacketType::one_rtt);
      is_complete = true;
      if (role_ == Role::client) written.emplace_back(PacketType::handshake, counting(36, 20));
    }
  }

 private:
  void add_secrets(PacketType level) {
    for (const Role sender : {Role::client, Role::server})
      secrets.push_back({sender, level, fixed_secret(sender, level)});
  }

  Role role_;
};

class Conversation {
 public:
  explicit Conversation(std::uint8_t setup)
      : row_(setup / 2 % kRows),
        peer(setup % 2 ? Role::server : Role::client,
             {.original = setup % 2 ? nullptr : &known_versions()[row_],
              .own_id = counting(8, 0x10),
              .first_id = counting(8, 0xd0)}) {
    if (peer.role == Role::client) peer.start(std::make_unique<StandInTls>(peer.role));
    peer.take();
  }

  void step(std::uint8_t kind, Bytes bytes) {
    const unsigned action = kind % 8U;
    if (action == 0) peer.receive(bytes);
    if (action >= 1 && action <= kLevels.size())
      peer.receive(sealed(kLevels.at(action - 1), kind, bytes));
    // Only a long header says where its packet ends.
    if (action == 7 && !bytes.empty()) {
      const Bytes rest = bytes.subspan(1);
      const Bytes frames = rest.first(std::min<std::size_t>(rest.size(), bytes[0] / 2U));
      peer.receive(
          joined(sealed(kLevels.at(bytes[0] % 2U), kind, frames), rest.subspan(frames.size())));
    }
    if ((action == 5 || action == 6) && peer.role == Role::server && !peer.tls) {
      const Bytes id = bytes.first(std::min(bytes.size(), kMaxConnectionIdSize));
      return peer.expect_another_attempt(action == 6 ? std::optional(to_buffer(id)) : std::nullopt);
    }
    const bool awaits_retry = std::exchange(is_first_, false);
    if (!peer.tls && !peer.hello().empty() && !awaits_retry)
      peer.start(std::make_unique<StandInTls>(peer.role));
    peer.take(action == 4);
  }

 private:
  static constexpr std::size_t kRows = 4;

  Buffer sealed(PacketType level, std::uint8_t kind, Bytes frames) {
    const Attempt& attempt = peer.attempt;
    const Role sender = peer_of(peer.role);
    const unsigned variation = kind / 8U % 4;
    const bool is_short = level == PacketType::one_rtt;
    const Buffer key_id =
        attempt.original ? attempt.key_id : attempt.retry_id.value_or(counting(8, 0xd0));
    const bool is_opening = level == PacketType::initial && sender == Role::client;
    number_ += 1 + kind / 32U;
    return seal({.sender = sender,
                 .type = level,
                 .spec = is_short && attempt.in_use ? attempt.in_use
                                                    : &known_versions()[(row_ + variation) % kRows],
                 .secret = level == PacketType::initial ? key_id : fixed_secret(sender, level),
                 .generation = is_short ? variation : 0,
                 .dcid = is_opening ? key_id : attempt.own_id,
                 .scid = counting(8, 0x50),
                 .number = number_,
                 .payload = to_buffer(frames)});
  }

  std::size_t row_;
  std::uint64_t number_ = 0;
  bool is_first_ = true;

 public:
  Peer peer;
};

// Returns the exchange in words.
std::string converse(Bytes bytes, Trial& of_own) {
  constexpr int kMaxSteps = 32;
  constexpr std::size_t kMaxStepSize = 4000;
  rules::Input input(bytes);
  Conversation conversation(input.u8());
  for (int count = 0; count < kMaxSteps && !input.empty(); ++count) {
    const std::uint8_t kind = input.u8();
    conversation.step(kind, input.bytes(std::min<std::size_t>(input.u16(), kMaxStepSize)));
  }

  const Peer& peer = conversation.peer;
  const Exchange& exchange = peer.exchange;
  const Role other = peer_of(peer.role);
  Trial of_other;
  std::string words;
  for (const Datagram& datagram : exchange.datagrams()) {
    if (datagram.is_delivered) continue;
    Trial& trial = datagram.end == other ? of_other : of_own;
    judge_datagram(trial, exchange, datagram, false);
    words += datagram.words + "\n";
  }
  if (!peer.hello().empty()) {
    judge_client_hello(of_other, kVersion1, peer.hello());
    judge_hello_after_negotiation(of_other, kVersion1, peer.hello());
  }
  for (const PacketType level : kLevels) judge_sent_tls(of_other, exchange, other, level);
  judge_rejected_streams(of_other, exchange);
  const Capabilities stack{{kVersion1}, Profile::rfc9368};
  judge_sent_parameters(of_other, exchange, {stack, stack}, {.role = other}, false);
  judge_sent_handshake(of_other, exchange, other, stack.versions);
  return words + (peer.unopened() ? "a packet did not open\n" : "");
}

}  // namespace
}  // namespace quicvet::check

QUICVET_TARGET(peer)(Bytes input) {
  check::Trial of_own;
  check::converse(input, of_own);
  for (const rules::Verdict& verdict : of_own.failures()) require(verdict);
}

QUICVET_EXPLAIN(peer)(Bytes input) {
  check::Trial of_own;
  return check::converse(input, of_own);
}
