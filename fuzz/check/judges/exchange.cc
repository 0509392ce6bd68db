#include "fuzz/check/judges/exchange.h"

#include <utility>

#include "fuzz/judges/key_mistakes.h"
#include "fuzz/judges/tls.h"
#include "fuzz/support/loss_bits.h"
#include "fuzz/support/number_space.h"
#include "lib/crypto/provider.h"
#include "lib/wire/crypto_stream.h"
#include "lib/wire/datagram.h"
#include "lib/wire/tls.h"
#include "props/rules/text.h"

namespace quicvet::check {

std::string to_text(const EndState& state) {
  switch (state.kind) {
    case EndState::open:
      return state.has_completed() ? text("completed in ", state.version) : "is still waiting";
    case EndState::closed: return text("closed with ", ErrorCode{state.code});
    case EndState::closed_by_peer: return text("was closed with ", ErrorCode{state.code});
    case EndState::silent: return "stopped answering";
    default: return "gave up";
  }
}

void Exchange::add_delivered(Role receiver, Bytes datagram) {
  Side& own = side(receiver);
  datagrams_.push_back({receiver, true, to_buffer(datagram)});
  wire::DatagramReader reader(datagram, {}, wire::OtherIds::keep);
  while (const auto packet = reader.next()) {
    if (!packet->spec) continue;
    const Buffer scid = to_buffer(packet->scid.bytes);
    own.peer_ids.insert(scid);
    if (receiver == Role::server) own.initial_ids.insert(to_buffer(packet->dcid.bytes));
    if (receiver == Role::client && packet->type == PacketType::retry) own.initial_ids.insert(scid);
  }
}

Datagram& Exchange::add_unread(Role sender, Bytes datagram) {
  Datagram& sent = datagrams_.emplace_back(Datagram{sender, false, to_buffer(datagram)});
  sent.words = text(sender, " sends ", datagram.size(), " bytes:");
  return sent;
}

const SentPacket& Exchange::add_opened(Datagram& datagram, SentPacket packet) {
  const Frames& frames = packet.frames;
  constexpr std::size_t kRangesShown = 5;
  std::string ranges;
  for (const auto& [lowest, highest] :
       std::span(frames.acknowledged).first(std::min(kRangesShown, frames.acknowledged.size()))) {
    ranges += text(ranges.empty() ? ", acknowledges" : "", " #", lowest,
                   lowest == highest ? "" : text("-", highest));
  }
  datagram.words += text(
      " [", packet.type, packet.type == PacketType::one_rtt ? "" : text(" ", packet.spec->number),
      " #", packet.number, packet.generation ? text(" update ", packet.generation) : "", " ",
      names_of_frames(packet.payload), ranges,
      frames.close_code ? text(", ", ErrorCode{*frames.close_code}) : "", "]");
  return keep(datagram, std::move(packet));
}

const SentPacket& Exchange::keep(Datagram& datagram, SentPacket packet) {
  if (packet.type == level_of_parameters(packet.sender) && !packet.frames.crypto.empty())
    side(packet.sender).announced.reset();
  return *datagram.opened.emplace_back(&packets_.emplace_back(std::move(packet)));
}

const Datagram& Exchange::add_sent(Role sender, Bytes datagram,
                                   std::span<const TrafficSecret> secrets) {
  Datagram& sent = add_unread(sender, datagram);
  // A short header is read as having no ID, until addressed() finds the one that it has.
  wire::DatagramReader reader(datagram, {}, wire::OtherIds::keep);
  while (auto packet = reader.next()) {
    sent.words += text(" [", packet->type, packet->version.value ? text(" ", packet->version) : "");
    if (packet->type == PacketType::one_rtt) packet = addressed(sender, *packet);
    if (packet && wire::is_protected(packet->type)) read(sent, *packet, secrets);
    sent.words += "]";
  }
  sent.starts_with_packet = reader.rest().size() < datagram.size();
  is_blind_ |= !sent.starts_with_packet;
  return sent;
}

// Nothing for what goes to no ID of the peer: a Stateless Reset, or filler after the last packet.
std::optional<wire::Packet> Exchange::addressed(Role sender, const wire::Packet& packet) {
  std::optional<wire::Packet> found;
  for (const Buffer& id : side(sender).peer_ids) {
    if (id.empty() && !(state(sender).is_open() && state(sender).has_completed())) continue;
    const auto parsed = wire::parse_packet(packet.bytes, {id.size()});
    if (parsed && same_bytes(parsed->dcid.bytes, id)) found = *parsed;
  }
  return found;
}

// An endpoint may have several connections, so each key that one of them could use is tried.
std::vector<PlaintextPacket> Exchange::candidates(Role sender, const wire::Packet& packet,
                                                  std::span<const TrafficSecret> secrets) {
  std::vector<PlaintextPacket> all;
  PlaintextPacket keys{.sender = sender, .type = packet.type, .spec = packet.spec};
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
  for (const SentPacket& earlier : packets_) {
    if (!packet.spec && earlier.type == PacketType::handshake) specs.insert(earlier.spec);
  }
  specs.erase(nullptr);
  for (const TrafficSecret& secret : secrets) {
    if (secret.sender != sender || secret.level != packet.type) continue;
    keys.secret = secret.value;
    const SentPacket* before =
        last_where([&](const SentPacket& one) { return one.secret == keys.secret; });
    for (const crypto::Suite suite : crypto::kSuites) {
      const bool chosen = packet.type == PacketType::zero_rtt || suites_.contains(suite);
      if (!chosen || !crypto::is_available(suite) || secret_size(suite) != keys.secret.size())
        continue;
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

std::optional<SentPacket> Exchange::open(const PlaintextPacket& candidate,
                                         const wire::Packet& packet) const {
  crypto::PacketKeys keys(keys_of(candidate));
  Buffer scratch(packet.bytes.size());
  const SentPacket* before = last_where([&](const SentPacket& one) {
    return one.sender == candidate.sender && number_space(one.type) == number_space(packet.type);
  });
  const bool may_have_loss_bits = packet.type == PacketType::one_rtt &&
                                  known_of(candidate.sender, packet.type).may_have_loss_bits;
  const auto open_after = [&](std::optional<PacketNumber> largest) {
    std::optional<crypto::OpenedPacket> found;
    if (!may_have_loss_bits) {
      if (const auto plain = crypto::decrypt(keys, packet, largest, scratch)) found = *plain;
    } else if (const auto header = crypto::unmask_header(keys.header, packet, largest, scratch)) {
      found = open_with_or_without_loss_bits(keys.aead, packet, *header, scratch);
    }
    return found;
  };
  auto opened = open_after(PacketNumber{before ? before->number : 0});
  if (!opened && before) opened = open_after(std::nullopt);
  if (!opened || opened->header.key_phase != (candidate.generation % 2 == 1)) return std::nullopt;
  SentPacket sent{candidate, read_frames(opened->payload), to_buffer(packet.bytes)};
  sent.dcid = to_buffer(packet.dcid.bytes);
  sent.scid = to_buffer(packet.scid.bytes);
  sent.token = to_buffer(packet.token);
  sent.number = opened->header.number.value;
  sent.reserved_bits = opened->header.reserved_bits;
  sent.has_loss_bits = may_have_loss_bits && sends_loss_bits(candidate.sender);
  sent.payload = to_buffer(opened->payload);
  return sent;
}

void Exchange::read(Datagram& datagram, const wire::Packet& packet,
                    std::span<const TrafficSecret> secrets) {
  const std::vector<PlaintextPacket> keys = candidates(datagram.end, packet, secrets);
  for (const PlaintextPacket& candidate : keys) {
    if (auto sent = open(candidate, packet)) {
      datagram.words +=
          text(" #", sent->number, sent->generation ? text(" update ", sent->generation) : "",
               sent->frames.close_code ? " CONNECTION_CLOSE" : "");
      return learn(keep(datagram, std::move(*sent)));
    }
  }
  // Without a secret there is nothing to judge by, and after one failure no trust in what follows.
  if (std::exchange(is_blind_, true) || keys.empty()) return;
  datagram.unopened = explain(keys, packet);
}

Unopened Exchange::explain(std::span<const PlaintextPacket> candidates,
                           const wire::Packet& packet) const {
  const SentPacket* const before = last(candidates.front().sender, packet.type);
  Unopened unopened{{packet.type, candidates.front().spec->number,
                     packet.type == PacketType::one_rtt && before != nullptr}};
  const auto largest = before ? std::optional(PacketNumber{before->number}) : std::nullopt;
  Buffer scratch(packet.bytes.size());
  for (const PlaintextPacket& keys : candidates) {
    const auto mistake =
        packet.type == PacketType::initial
            ? judges::find_initial_key_mistake(packet, {keys.secret}, keys.sender, scratch)
            : judges::find_traffic_key_mistake(
                  packet,
                  {*keys.spec, keys.suite, crypto::Secret::from(keys.secret).value(),
                   keys.generation, largest},
                  scratch);
    if (!mistake) continue;
    unopened.mistake = mistake->words;
    break;
  }
  return unopened;
}

void Exchange::learn(const SentPacket& packet) {
  for (const Buffer& id : packet.frames.new_ids) side(peer_of(packet.sender)).peer_ids.insert(id);
  if (packet.sender != Role::server || packet.type != PacketType::initial) return;
  for (const auto& [offset, data] : packet.frames.crypto) {
    // quicvet stands before the extensions, which may fill further packets.
    wire::Reader hello(data);
    if (offset != 0 || !hello.bytes(4 + 2 + wire::kRandomSize) || !hello.prefixed(1)) continue;
    if (const auto suite = crypto::find_suite(hello.u16().value_or(0))) suites_.insert(*suite);
  }
}

std::optional<std::uint64_t> Exchange::close_code_of(Role role) const {
  const SentPacket* const initial = last(role, PacketType::initial);
  const auto code = state(role).close_code();
  return code || !initial ? code : initial->frames.close_code;
}

const SentPacket* Exchange::last(Role sender, PacketType type) const {
  return last_where(
      [&](const SentPacket& one) { return one.sender == sender && one.type == type; });
}

const SentPacket* Exchange::last_crypto(Role sender, PacketType type) const {
  return last_where([&](const SentPacket& one) {
    return one.sender == sender && one.type == type && !one.frames.crypto.empty();
  });
}

const SentPacket* Exchange::first_crypto(Role sender, PacketType type) const {
  return last_where([&](const SentPacket& one) {
    return one.sender == sender && one.type == type &&
           std::ranges::any_of(one.frames.crypto, [](const auto& data) { return data.first == 0; });
  });
}

Buffer Exchange::crypto_stream(Role sender, PacketType type) const {
  const SentPacket* newest = last_crypto(sender, type);
  if (!newest) return {};
  wire::CryptoStream stream;
  const auto add = [&](const VersionSpec* spec) {
    return std::ranges::all_of(packets_, [&](const SentPacket& packet) {
      return packet.sender != sender || packet.secret != newest->secret || packet.spec != spec ||
             std::ranges::all_of(packet.frames.crypto, [&](const auto& frame) {
               return stream.add(frame.first, frame.second).has_value();
             });
    });
  };
  if (!add(newest->spec)) return {};
  // The same keys in another version belong to the attempt before a VN packet, unless the stream
  // starts there: then a HelloRetryRequest came with a switch.
  const SentPacket* const earlier = last_where([&](const SentPacket& one) {
    return one.sender == sender && one.secret == newest->secret && one.spec != newest->spec;
  });
  if (earlier && stream.contiguous().empty() && !add(earlier->spec)) return {};
  return to_buffer(stream.contiguous());
}

const SentPacket* Exchange::acknowledgment_of(const PlaintextPacket& packet) const {
  const auto found = std::ranges::find_if(packets_, [&](const SentPacket& one) {
    return one.sender != packet.sender && number_space(one.type) == number_space(packet.type) &&
           one.frames.acknowledges(packet.number);
  });
  return found == packets_.end() ? nullptr : &*found;
}

const judges::Announced& Exchange::announced_by(Role sender) const {
  auto& announced = sides_.at(static_cast<std::size_t>(sender)).announced;
  if (announced) return *announced;
  const SentPacket* const carrier = last_crypto(sender, level_of_parameters(sender));
  if (!carrier) return announced.emplace();
  const Buffer stream = crypto_stream(sender, carrier->type);
  return announced.emplace(
      judges::announced_in(extensions_of(stream).value_or(Bytes()), *carrier->spec));
}

judges::Known Exchange::known_of(Role sender, PacketType type) const {
  return known_from(sender, type, announced_by(sender), announced_by(peer_of(sender)));
}

bool Exchange::sends_loss_bits(Role sender) const {
  return judges::sends_loss_bits(announced_by(sender), announced_by(peer_of(sender)));
}

std::optional<Bytes> extensions_of(Bytes stream) {
  wire::Reader reader(stream);
  const auto message = wire::next_message(reader);
  return message ? judges::extensions_of(*message) : std::nullopt;
}

std::optional<Bytes> extension_of(Bytes stream, std::uint16_t type) {
  return wire::find_extension(extensions_of(stream).value_or(Bytes()), type);
}

Bytes last_message_of(Bytes stream) {
  Bytes last;
  for (wire::Reader reader(stream); wire::next_message(reader); stream = reader.rest()) {
    last = stream.first(stream.size() - reader.rest().size());
  }
  return last;
}

}  // namespace quicvet::check
