#include "props/simulation/packet_layer.h"

#include <utility>

#include "lib/wire/datagram.h"
#include "props/rules/text.h"
#include "props/simulation/toy_tls.h"

namespace quicvet::simulation {

Buffer crypto_payload(Bytes data, std::size_t offset) {
  return wire::encode(wire::Frame(wire::CryptoFrame{{offset}, data})).value();
}

Buffer ping_payload() { return wire::encode(wire::Frame(wire::PingFrame{})).value(); }

std::vector<wire::CryptoFrame> crypto_frames_in(Bytes payload) {
  std::vector<wire::CryptoFrame> frames;
  wire::Reader reader(payload);
  while (const auto frame = wire::parse_frame(reader)) {
    if (const auto* crypto = std::get_if<wire::CryptoFrame>(&*frame)) frames.push_back(*crypto);
  }
  return frames;
}

void apply_error(Outcome& outcome, const Error& error) {
  if (error.action == Action::drop) return;
  const auto state =
      error.action == Action::abandon ? Outcome::State::abandoned : Outcome::State::closed;
  outcome = {state, {}, error.code, text(error.field, " ", error.problem)};
}

PacketLayer::PacketLayer(Role role, ConnectionId key_dcid)
    : role_(role),
      state_(role, std::chrono::seconds(1)),
      own_initials_(role, key_dcid),
      peer_initials_(peer_of(role), key_dcid) {}

void PacketLayer::on_retry(ConnectionId retry_scid) {
  own_initials_.on_retry(retry_scid);
  peer_initials_.on_retry(retry_scid);
}

void PacketLayer::install(PacketType type, const VersionSpec& spec, Bytes client_hello) {
  levels_.insert_or_assign(type, Level{&spec, to_buffer(client_hello)});
  state_.on_keys(type);
}

crypto::PacketKeys& PacketLayer::keys(PacketType type, Role sender) {
  Level& level = levels_.at(type);
  auto& keys = level.of_sender.at(static_cast<std::size_t>(sender));
  if (!keys) {
    keys.emplace(crypto::derive_keys(*level.spec, crypto::Suite::aes_128_gcm,
                                     toy_secret(type, sender, level.client_hello)));
  }
  return *keys;
}

void PacketLayer::send(PacketType type, const VersionSpec& spec, const Addressing& route,
                       Bytes payload) {
  if (!state_.can_seal(type)) return;
  const bool is_initial = type == PacketType::initial;
  const wire::PlainHeader header{.type = type,
                                 .spec = &spec,
                                 .dcid = route.dcid,
                                 .scid = route.scid,
                                 .token = is_initial ? route.token : Bytes(),
                                 .number = {next_number_++}};
  wire::Writer writer = wire::Writer::appending_to(datagram_);
  crypto::seal(is_initial ? own_initials_.keys_for(spec) : keys(type, role_), header, payload,
               writer)
      .value();
  state_.on_sent(type);
  datagram_has_initial_ |= is_initial;
}

void PacketLayer::end_datagram(std::vector<Buffer>& outbox) {
  // RFC 9000 section 14.1 allows padding after the last packet.
  if (std::exchange(datagram_has_initial_, false) &&
      datagram_.size() < wire::kMinInitialDatagramSize) {
    datagram_.resize(wire::kMinInitialDatagramSize);
  }
  if (!datagram_.empty()) outbox.push_back(std::exchange(datagram_, {}));
}

Result<crypto::OpenedPacket> PacketLayer::open(const wire::Packet& packet) {
  if (!state_.can_open(packet.type, {})) return drop("packet", "has no keys");
  scratch_.resize(packet.bytes.size());
  auto opened = packet.type == PacketType::initial
                    ? peer_initials_.decrypt(packet, scratch_)
                    : crypto::open(keys(packet.type, peer_of(role_)), packet,
                                   state_.largest_received(packet.type), scratch_);
  if (opened) state_.on_opened(packet.type, opened->header.number, {});
  return opened;
}

}  // namespace quicvet::simulation
