// The same datagrams draw the same verdicts from the judges of a live exchange and of a capture.
#include <gmock/gmock.h>

#include "fuzz/capture/tests/traffic.h"
#include "fuzz/check/judges/reactions.h"
#include "fuzz/check/judges/sent.h"
#include "fuzz/check/judges/tls.h"
#include "fuzz/os/files.h"
#include "fuzz/support/frame_writer.h"

namespace quicvet::check {
namespace {

using capture::Conversation;
using capture::kClient;
using capture::kServer;
using capture::Traffic;
using Findings = std::set<std::string>;

// The datagrams of a capture, as both kinds of subject see them.
class BothWays {
 public:
  BothWays(Bytes file, Bytes key_log) : followed_(capture::follow_all(file, key_log)) {
    std::vector<TrafficSecret> secrets;
    Stream lines(source_of(key_log));
    read_key_log(lines, KeyLog::kMaxFileSize, [&](const LoggedSecret& one) {
      secrets.push_back({one.label->sender, one.label->level, one.secret});
      return true;
    }).value();
    for (const capture::DissectedDatagram& seen : followed_.datagrams) {
      const Role sender = seen.packets.at(0).sender.value();
      exchange.set_state(sender, {.version = kVersion1});
      exchange.add_sent(sender, seen.datagram.payload, secrets);
      judge_sent_datagram(trial_, exchange);
      exchange.add_delivered(peer_of(sender), seen.datagram.payload);
    }
    judge_first_id(trial_, exchange.packets().at(0));
    for (const PacketType level :
         {PacketType::initial, PacketType::handshake, PacketType::one_rtt}) {
      for (const Role sender : {kClient, kServer}) judge_sent_tls(trial_, exchange, sender, level);
    }
  }
  BothWays(const Traffic& traffic, const Conversation& talk)
      : BothWays(capture::capture_of(traffic), as_bytes(talk.key_log())) {}

  static BothWays of_file(const std::string& name, bool with_keys = true) {
    const std::string stem = QUICVET_SOURCE_DIR "/fuzz/capture/data/unusual/" + name;
    return {read_file(stem + ".pcap"), with_keys ? read_file(stem + ".keys") : Buffer()};
  }

  void expect(const Findings& findings) const {
    Findings live;
    Findings captured;
    for (const Verdict& one : trial_.failures()) live.insert(name_of(one));
    for (const capture::Blame& one : followed_.breaches) captured.insert(name_of(one.verdict));
    EXPECT_EQ(live, findings);
    EXPECT_EQ(captured, findings);
  }

  // Whether the receiver of `packet` is blamed for going on.
  bool must_close_on(const PlaintextPacket& packet) const {
    Trial trial;
    judge_protocol_violation(trial, exchange, packet);
    return !trial.failures().empty();
  }

  Exchange exchange;

 private:
  static std::string name_of(const Verdict& verdict) {
    return text(verdict.rule().id, " ", as_case_name(verdict.case_name()));
  }

  capture::Followed followed_;
  Trial trial_;
};

TEST(Agreement, Draft29DoesNotAskAServerToPad) {
  for (const Version version : {kVersion1, kDraft29}) {
    Conversation talk({.spec = find_version(version)});
    const Traffic traffic{
        hello_of(talk),
        hello_of(talk, kServer, [](auto&, Buffer& payload, auto&) { payload.resize(300); })};
    BothWays(traffic, talk)
        .expect(version == kDraft29
                    ? Findings()
                    : Findings{"stack.initial-padding server-initial-in-fewer-than-1200-bytes"});
  }
}

TEST(Agreement, Draft29HasNoDutyToCloseOnAPacketWithoutFrames) {
  for (const Version version : {kVersion1, kDraft29}) {
    Conversation talk({.spec = find_version(version)});
    Traffic traffic = talk.handshake();
    traffic.push_back(
        talk.send(kClient, PacketType::one_rtt, {}, [](auto& header, Buffer& payload, auto&) {
          header.number_size = 4;
          payload.clear();
        }));
    const BothWays sent(traffic, talk);
    sent.expect({"stack.sent-well-formed client-1-rtt-with-reserved-bits-set-or-no-frames"});
    EXPECT_EQ(sent.must_close_on(sent.exchange.packets().back()), version != kDraft29);
    traffic.push_back(talk.send(kServer, PacketType::one_rtt, Buffer(frames::Ack{})));
    EXPECT_EQ(capture::follow_traffic(traffic, talk.key_log()).breaches.size(),
              version == kDraft29 ? 1U : 2U);
  }
}

TEST(Agreement, AShortFirstIdHasOneRule) {
  Conversation talk({});
  const Buffer id(7, 1);
  const Traffic traffic{hello_of(talk, kClient, [&](auto& header, auto&, auto& keys) {
    header.dcid = {id};
    keys = crypto::initial_keys(*header.spec, header.dcid, kClient);
  })};
  BothWays(traffic, talk).expect({"stack.first-id-size short-id"});
}

TEST(Agreement, ChangedCryptoDataHasOneRule) {
  Conversation talk({});
  Traffic traffic = talk.handshake();
  for (const Buffer& data : {Buffer{20, 0}, Buffer{20, 1}})
    traffic.push_back(talk.send(kClient, PacketType::handshake, Buffer(frames::Crypto{0, data})));
  BothWays(traffic, talk).expect({"stack.crypto-repeated-unchanged client-handshake"});
}

TEST(Agreement, AMessageAtTheWrongLevelHasOneRule) {
  Conversation talk({});
  Traffic traffic = talk.handshake();
  const Buffer client_hello{1, 0, 0, 0};
  traffic.push_back(
      talk.send(kClient, PacketType::one_rtt, Buffer(frames::Crypto{0, client_hello})));
  BothWays(traffic, talk).expect({"stack.crypto-level-kept client-1-rtt"});
}

TEST(Agreement, AnInnerClientHelloMayHaveMoreParameters) {
  BothWays::of_file("ech", false).expect({});
  const BothWays opened = BothWays::of_file("ech");
  EXPECT_FALSE(opened.exchange.is_blind());
  opened.expect({});

  // Without Encrypted ClientHello, the same frame is a fault.
  Conversation talk({});
  Traffic traffic = talk.handshake();
  traffic.push_back(
      talk.send(kServer, PacketType::one_rtt, frames::encode(FrameType::datagram, {Buffer(3)})));
  BothWays(traffic, talk).expect({"stack.frames-sent server-datagram"});
}

TEST(Agreement, LossBitsAreNoReservedBits) {
  const BothWays seen = BothWays::of_file("loss-bits");
  seen.expect({});
  EXPECT_EQ(seen.exchange.packets().size(), 19U);
  std::size_t with_bits = 0;
  for (const SentPacket& packet : seen.exchange.packets()) {
    if (packet.reserved_bits == 0) continue;
    ++with_bits;
    EXPECT_FALSE(seen.must_close_on(packet));
    // What quicvet sends in that end's name is protected as the end's own packets are.
    PlaintextPacket again = packet;
    again.number_size = static_cast<std::uint8_t>(packet.bytes.size() - 1 - packet.dcid.size() -
                                                  packet.payload.size() - wire::kTagSize);
    EXPECT_EQ(seal(again), packet.bytes);
  }
  EXPECT_GT(with_bits, 0U);

  Conversation talk({});
  Traffic traffic = talk.handshake();
  traffic.push_back(talk.ping(kClient));
  const BothWays plain(traffic, talk);
  PlaintextPacket odd = plain.exchange.packets().back();
  odd.reserved_bits = 1;
  EXPECT_TRUE(plain.must_close_on(odd));
}

}  // namespace
}  // namespace quicvet::check
