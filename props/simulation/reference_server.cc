#include <utility>

#include "lib/crypto/retry.h"
#include "lib/wire/datagram.h"
#include "lib/wire/tls_checks.h"
#include "props/simulation/packet_layer.h"
#include "props/simulation/reference_stack.h"
#include "props/simulation/toy_tls.h"

namespace quicvet::simulation {
namespace {

constexpr std::array<std::uint8_t, 8> kServerScid{0x5e, 1, 1, 1, 1, 1, 1, 1};

// A real server encrypts its tokens. This one need not: the network only makes up its own.
constexpr std::uint8_t kTokenMark = 0x70;

Buffer encode_token(const negotiation::RetryState& state) {
  Buffer token;
  wire::Writer writer = wire::Writer::appending_to(token);
  writer.u8(kTokenMark);
  writer.u32(state.version.value);
  writer.prefixed(1, state.original_dcid.bytes);
  writer.prefixed(1, state.retry_scid.bytes);
  return token;
}

std::optional<negotiation::RetryState> decode_token(Bytes token) {
  wire::Reader reader(token);
  if (reader.u8() != kTokenMark) return std::nullopt;
  return negotiation::RetryState{
      {reader.u32().value()}, {reader.prefixed(1).value()}, {reader.prefixed(1).value()}};
}

class ReferenceServer : public Endpoint {
 public:
  ReferenceServer(const Scenario& scenario, const ServerSetup& setup)
      : table_(scenario.table), setup_(setup), config_(config_of(setup, scenario.compatibility)) {}

  void receive(Bytes datagram) override {
    if (outcome_.is_closed()) return;
    const auto step = negotiation::on_first_datagram(config_, datagram, table_);
    if (step == negotiation::FirstStep::send_version_negotiation)
      return send_version_negotiation(datagram);
    if (!machine_ && !(step && listen(datagram))) return;
    wire::DatagramReader packets(datagram,
                                 {.short_dcid_size = kServerScid.size(), .versions = table_});
    while (const auto packet = packets.next()) {
      if (const auto handled = handle(*packet, datagram); !handled)
        apply_error(outcome_, handled.error());
      if (!machine_ || outcome_.is_closed()) return;
    }
  }

  std::vector<Buffer> take_datagrams() override { return std::exchange(outbox_, {}); }
  Outcome outcome() const override { return outcome_; }

  void advance(std::chrono::microseconds /*time*/) override {
    if (outcome_.is_pending() && machine_ && machine_->negotiated()) send_flight();
  }

 private:
  const VersionSpec& spec_in_use() const {
    return *find_version(machine_->version_in_use(), table_);
  }

  void send(PacketType type, Bytes payload) {
    layer_->send(type, spec_in_use(), {client_scid_.view(), {kServerScid}}, payload);
    layer_->end_datagram(outbox_);
  }

  void send_version_negotiation(Bytes datagram) {
    Buffer packet;
    wire::Writer writer = wire::Writer::appending_to(packet);
    negotiation::write_version_negotiation(config_, wire::parse_long_header(datagram).value(),
                                           writer);
    if (writer.finish()) outbox_.push_back(std::move(packet));
  }

  void send_retry(const wire::Packet& initial) {
    const std::array<std::uint8_t, 8> scid{0x7e, 0, 0, 0, 0, 0, 0, ++retries_};
    const Buffer token = encode_token({initial.version, initial.dcid, {scid}});
    wire::Writer writer = wire::Writer::appending_to(outbox_.emplace_back());
    crypto::write_retry(*initial.spec, initial.dcid, {initial.scid, {scid}, token}, writer).value();
  }

  // Whether the datagram starts the connection.
  bool listen(Bytes datagram) {
    const wire::LongHeader header = wire::parse_long_header(datagram).value();
    const wire::Packet initial = wire::parse_packet(datagram, {.versions = table_}).value();
    const auto retry = decode_token(initial.token);
    if (retry && !negotiation::check_retry_token(*retry, header)) return false;
    // After a Retry the client would ignore a VN packet, which another version may still need.
    if (!retry && setup_.sends_retry && has(setup_.acceptable, initial.version)) {
      send_retry(initial);
      return false;
    }
    layer_.emplace(Role::server, initial.dcid);
    if (!layer_->open(initial)) return false;
    machine_.emplace(config_, header, retry);
    client_scid_ = StoredConnectionId(initial.scid);
    return true;
  }

  Result<> handle(const wire::Packet& packet, Bytes datagram) {
    if (!machine_->accepts(packet.type, packet.version))
      return drop("packet", "has a wrong version");
    const auto opened = layer_->open(packet);
    if (!opened) return Failure(opened.error());
    if (packet.type == PacketType::initial) return on_initial(opened->payload, datagram);
    if (packet.type == PacketType::handshake) on_finished();
    return {};
  }

  Result<> on_initial(Bytes payload, Bytes datagram) {
    wire::CryptoStream& stream = layer_->stream(PacketType::initial);
    if (auto added = stream.add_payload(payload); !added || machine_->negotiated()) return added;
    wire::Reader messages(stream.contiguous());
    const auto message = wire::next_message(messages);
    if (!message) {
      // This stands for an acknowledgment, which would also rule a VN packet out.
      if (has(setup_.acceptable, machine_->version_in_use()))
        send(PacketType::initial, ping_payload());
      return {};
    }
    const auto content = wire::parse_client_hello(message->body).and_then([&](const auto& hello) {
      return wire::check_client_hello(hello, spec_in_use());
    });
    if (!content) return Failure(content.error());
    const auto version =
        machine_->on_transport_parameters(as_heard_in(setup_.profile, content->parameters));
    if (!version) return Failure(version.error());
    if (!*version) {
      machine_.reset();
      send_version_negotiation(datagram);
      return {};
    }
    layer_->install(PacketType::handshake, spec_in_use(), stream.contiguous());
    layer_->install(PacketType::one_rtt, spec_in_use(), stream.contiguous());
    send_flight();
    return {};
  }

  void send_flight() {
    const HelloParameters announced{setup_.profile,
                                    machine_->version_in_use(),
                                    machine_->available(),
                                    ConnectionId{kServerScid},
                                    machine_->original_dcid(),
                                    machine_->retry_scid()};
    send(PacketType::initial, crypto_payload(toy_server_hello()));
    send(PacketType::handshake, crypto_payload(toy_encrypted_extensions(spec_in_use(), announced)));
  }

  void on_finished() {
    constexpr std::array<std::uint8_t, 1> kHandshakeDone{0x1e};
    machine_->on_handshake_packet();
    layer_->state().on_handshake_complete();
    outcome_ = {Outcome::State::complete, machine_->version_in_use()};
    send(PacketType::one_rtt, kHandshakeDone);
  }

  VersionTable table_;
  ServerSetup setup_;
  negotiation::ServerConfig config_;
  std::optional<negotiation::Server> machine_;
  std::optional<PacketLayer> layer_;
  StoredConnectionId client_scid_;
  std::uint8_t retries_ = 0;
  std::vector<Buffer> outbox_;
  Outcome outcome_;
};

}  // namespace

negotiation::ServerConfig config_of(const ServerSetup& setup, const Compatibility& relation) {
  return {setup.acceptable,         setup.offered,       setup.fully_deployed,
          setup.convertible,        config_of(relation), setup.follows_client_order,
          profile_of(setup.profile)};
}

std::unique_ptr<Endpoint> ReferenceStack::make_server(const Scenario& scenario,
                                                      const ServerSetup& setup) {
  return std::make_unique<ReferenceServer>(scenario, setup);
}

}  // namespace quicvet::simulation
