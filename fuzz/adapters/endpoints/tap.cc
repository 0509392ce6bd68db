#include "fuzz/adapters/endpoints/tap.h"

#include <algorithm>

#include "lib/wire/crypto_stream.h"
#include "lib/wire/datagram.h"
#include "lib/wire/tls.h"

namespace quicvet::adapters {
namespace {

const Rule kSentWellFormed("stack.sent-well-formed");
const Rule kInitialKeys("stack.initial-keys");
const Rule kTrafficKeys("stack.traffic-keys");
const Rule kUpdatedKeys("stack.key-update-keys");
const Rule kFreshNumbers("stack.packet-number-reused");
const Rule kInitialsPadded("stack.initial-padding");
const Rule kEarlyVersion("stack.zero-rtt-version");

PacketType space_of(PacketType type) {
  return type == PacketType::zero_rtt ? PacketType::one_rtt : type;
}

template <typename Matches>
const Sent* last_where(const std::deque<Sent>& packets, const Matches& matches) {
  const auto found = std::find_if(packets.rbegin(), packets.rend(), matches);
  return found == packets.rend() ? nullptr : &*found;
}

}  // namespace

void Tap::on_delivered(Role receiver, Bytes datagram) {
  Side& own = side(receiver);
  own.has_received = true;
  wire::DatagramReader reader(datagram, {}, wire::OtherIds::keep);
  while (const auto packet = reader.next()) {
    if (!packet->spec) continue;
    const Buffer scid = to_buffer(packet->scid.bytes);
    own.peer_ids.insert(scid);
    if (receiver == Role::server) own.initial_ids.insert(to_buffer(packet->dcid.bytes));
    if (receiver == Role::client && packet->type == PacketType::retry) own.initial_ids.insert(scid);
  }
}

void Tap::on_sent(const Peer& peer, Bytes datagram) {
  const Role sender = peer.config().role;
  std::string line = text(sender, " sends ", datagram.size(), " bytes:");
  // A short header is read as having no ID, until addressed() finds the one that it has.
  wire::DatagramReader reader(datagram, {}, wire::OtherIds::keep);
  while (auto packet = reader.next()) {
    line += text(" [", packet->type, packet->version.value ? text(" ", packet->version) : "");
    if (packet->type == PacketType::one_rtt) packet = addressed(peer, *packet);
    if (const Sent* sent =
            packet && wire::is_protected(packet->type) ? read(peer, *packet) : nullptr) {
      line += text(" #", sent->number, sent->generation ? text(" update ", sent->generation) : "",
                   sent->frames.close_code ? " CONNECTION_CLOSE" : "");
      judge(peer, *sent, datagram.size());
    }
    line += "]";
  }
  trial_.say(line);
  is_blind_ |= !trial_.expect(kSentWellFormed, reader.rest().size() < datagram.size(), "the ",
                              sender, " sent a datagram that starts with no packet");
}

// Nothing for what goes to no ID of the peer: a Stateless Reset, or filler after the last packet.
std::optional<wire::Packet> Tap::addressed(const Peer& sender, const wire::Packet& packet) {
  std::optional<wire::Packet> found;
  for (const Buffer& id : side(sender.config().role).peer_ids) {
    if (id.empty() && !(sender.is_open() && sender.has_completed())) continue;
    const auto parsed = wire::parse_packet(packet.bytes, {id.size()});
    if (parsed && same_bytes(parsed->dcid.bytes, id)) found = *parsed;
  }
  return found;
}

// An endpoint may have several connections, so each key that one of them could use is tried.
std::vector<Plain> Tap::candidates(const Peer& peer, const wire::Packet& packet) {
  const Role sender = peer.config().role;
  std::vector<Plain> all;
  Plain keys{.sender = sender, .type = packet.type, .spec = packet.spec};
  if (packet.type == PacketType::initial) {
    // A client's keys follow the ID that it makes up, not one that a server's Initial gave it.
    const Buffer dcid = to_buffer(packet.dcid.bytes);
    if (sender == Role::client && !side(sender).peer_ids.contains(dcid)) {
      side(sender).initial_ids.insert(dcid);
    }
    for (const Buffer& id : side(sender).initial_ids) all.emplace_back(keys).secret = id;
    return all;
  }
  std::set<const VersionSpec*> specs{packet.spec};
  for (const Sent& earlier : packets_) {
    if (!packet.spec && earlier.type == PacketType::handshake) specs.insert(earlier.spec);
  }
  specs.erase(nullptr);
  for (const LoggedSecret& secret : peer.secrets()) {
    if (secret.sender != sender || secret.level != packet.type) continue;
    keys.secret = secret.value;
    const Sent* before =
        last_where(packets_, [&](const Sent& one) { return one.secret == keys.secret; });
    for (const crypto::Suite suite : crypto::kSuites) {
      const bool chosen = packet.type == PacketType::zero_rtt || suites_.contains(suite);
      if (!chosen || secret_size(suite) != keys.secret.size()) continue;
      for (const VersionSpec* spec : specs) {
        keys.suite = suite;
        keys.spec = spec;
        keys.generation = before ? before->generation : 0;
        all.push_back(keys);
        if (packet.type == PacketType::one_rtt) ++all.emplace_back(keys).generation;
      }
    }
  }
  return all;
}

std::optional<Sent> Tap::open(const Plain& candidate, const wire::Packet& packet) const {
  crypto::PacketKeys keys(keys_of(candidate));
  Buffer scratch(packet.bytes.size());
  const Sent* before = last_where(packets_, [&](const Sent& one) {
    return one.sender == candidate.sender && space_of(one.type) == space_of(packet.type);
  });
  auto opened = crypto::decrypt(keys, packet, PacketNumber{before ? before->number : 0}, scratch);
  if (!opened && before) opened = crypto::decrypt(keys, packet, std::nullopt, scratch);
  if (!opened || opened->header.key_phase != (candidate.generation % 2 == 1)) return std::nullopt;
  Sent sent{candidate, read_frames(opened->payload), to_buffer(packet.bytes)};
  sent.dcid = to_buffer(packet.dcid.bytes);
  sent.scid = to_buffer(packet.scid.bytes);
  sent.token = to_buffer(packet.token);
  sent.number = opened->header.number.value;
  sent.reserved_bits = opened->header.reserved_bits;
  sent.payload = to_buffer(opened->payload);
  return sent;
}

const Sent* Tap::read(const Peer& peer, const wire::Packet& packet) {
  const Role sender = peer.config().role;
  const std::vector<Plain> keys = candidates(peer, packet);
  const Rule& rule = packet.type == PacketType::initial ? kInitialKeys : kTrafficKeys;
  for (const Plain& candidate : keys) {
    if (auto sent = open(candidate, packet)) {
      trial_.expect(sent->generation > 0 ? kUpdatedKeys : rule, true);
      learn(*sent);
      return &packets_.emplace_back(std::move(*sent));
    }
  }
  // Without a secret there is nothing to judge by, and after one failure no trust in what follows.
  if (std::exchange(is_blind_, true) || keys.empty()) return nullptr;
  const Sent* before = packet.type == PacketType::one_rtt ? last(sender, packet.type) : nullptr;
  trial_.expect(before ? kUpdatedKeys : rule, false, before ? "after a key update " : "", "the ",
                sender, "'s ", packet.type,
                " packets do not open with the keys that the reference derives for ",
                keys.front().spec->number);
  return nullptr;
}

void Tap::learn(const Sent& packet) {
  for (const Buffer& id : packet.frames.new_ids) side(peer_of(packet.sender)).peer_ids.insert(id);
  if (packet.sender != Role::server || packet.type != PacketType::initial) return;
  for (const auto& [offset, data] : packet.frames.crypto) {
    // The suite stands before the extensions, which may fill further packets.
    wire::Reader hello(data);
    if (offset != 0 || !hello.bytes(4 + 2 + wire::kRandomSize) || !hello.prefixed(1)) continue;
    if (const auto suite = crypto::find_suite(hello.u16().value_or(0))) suites_.insert(*suite);
  }
}

void Tap::judge(const Peer& peer, const Sent& packet, std::size_t datagram_size) {
  const Role sender = packet.sender;
  const std::string what = text("the ", sender, " sent ", a_packet(packet.type));
  // The fixed bit may be greased once the peer is known to allow that (RFC 9287 section 3.1).
  const bool may_grease = side(sender).has_received || peer.config().resume;
  trial_.expect(kSentWellFormed, may_grease || (packet.bytes[0] & wire::kFixedBit) != 0, what,
                " with the fixed bit clear");
  trial_.expect(kSentWellFormed, packet.reserved_bits == 0 && !packet.payload.empty(), what,
                " with reserved bits set or no frames");
  if (packet.type == PacketType::initial) {
    const bool is_exempt = sender == Role::server && !packet.frames.elicits_ack;
    trial_.expect(kInitialsPadded, is_exempt || datagram_size >= wire::kMinInitialDatagramSize,
                  what, packet.frames.close_code ? " with CONNECTION_CLOSE" : "",
                  " in fewer than 1200 bytes");
    return;
  }
  // A closing endpoint may repeat a packet as it is (RFC 9000 section 10.2.1).
  const Sent* twin = last_where(packets_, [&](const Sent& one) {
    return one.number == packet.number && one.secret == packet.secret && one.bytes != packet.bytes;
  });
  trial_.expect(kFreshNumbers, !twin, what, " with a number that it had used");

  if (packet.type == PacketType::zero_rtt) {
    const Sent* hello = last_where(packets_, [&](const Sent& one) {
      return one.sender == sender && one.type == PacketType::initial &&
             !one.frames.crypto.empty() && one.dcid == one.secret;
    });
    if (hello)
      trial_.check(kEarlyVersion.expect_equal(what, hello->spec->number, packet.spec->number));
  }
}

const Sent* Tap::last(Role sender, PacketType type) const {
  return last_where(packets_,
                    [&](const Sent& one) { return one.sender == sender && one.type == type; });
}

const Sent* Tap::last_crypto(Role sender, PacketType type) const {
  return last_where(packets_, [&](const Sent& one) {
    return one.sender == sender && one.type == type && !one.frames.crypto.empty();
  });
}

Buffer Tap::crypto_stream(Role sender, PacketType type) const {
  const Sent* newest = last_crypto(sender, type);
  if (!newest) return {};
  wire::CryptoStream stream;
  for (const Sent& packet : packets_) {
    if (packet.sender != sender || packet.secret != newest->secret || packet.spec != newest->spec) {
      continue;
    }
    for (const auto& [offset, data] : packet.frames.crypto) {
      if (!stream.add(offset, data)) return {};
    }
  }
  return to_buffer(stream.contiguous());
}

const Sent* Tap::acknowledgment_of(const Plain& packet) const {
  const auto found = std::ranges::find_if(packets_, [&](const Sent& one) {
    return one.sender != packet.sender && one.type == space_of(packet.type) &&
           one.frames.acknowledges(packet.number);
  });
  return found == packets_.end() ? nullptr : &*found;
}

}  // namespace quicvet::adapters
