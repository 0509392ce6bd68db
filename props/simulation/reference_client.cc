#include <utility>

#include "lib/crypto/retry.h"
#include "lib/wire/datagram.h"
#include "lib/wire/tls_checks.h"
#include "props/simulation/packet_layer.h"
#include "props/simulation/reference_stack.h"
#include "props/simulation/toy_tls.h"

namespace quicvet::simulation {
namespace {

using Id = std::array<std::uint8_t, 8>;
constexpr Id kFirstDcid{0xd0, 1, 1, 1, 1, 1, 1, 1};
constexpr Id kFirstScid{0xc0, 1, 1, 1, 1, 1, 1, 1};
constexpr Id kRenewedDcid{0xd0, 2, 2, 2, 2, 2, 2, 2};
constexpr Id kRenewedScid{0xc0, 2, 2, 2, 2, 2, 2, 2};

class ReferenceClient : public Endpoint {
 public:
  explicit ReferenceClient(const Scenario& scenario)
      : scenario_(scenario),
        config_(config_of(scenario.client, scenario.compatibility)),
        machine_(config_, {kFirstDcid}, {kFirstScid}) {
    start_attempt();
  }

  void receive(Bytes datagram) override {
    wire::DatagramReader packets(
        datagram, {.short_dcid_size = kFirstScid.size(), .versions = scenario_.table});
    while (const auto packet = packets.next()) {
      if (!is_alive()) return;
      if (const auto handled = handle(*packet); !handled) apply_error(outcome_, handled.error());
    }
  }

  std::vector<Buffer> take_datagrams() override { return std::exchange(outbox_, {}); }
  Outcome outcome() const override { return outcome_; }

  void advance(std::chrono::microseconds /*time*/) override {
    if (outcome_.is_complete()) {
      send_finished();
    } else if (is_alive() && !has_server_hello_) {
      send_first_flight();
    }
  }

 private:
  bool is_alive() const { return outcome_.is_pending() || outcome_.is_complete(); }
  Addressing route() const { return {machine_.dcid(), machine_.scid(), machine_.token()}; }
  const VersionSpec* spec_for(PacketType type) const {
    return find_version(machine_.version_for(type), scenario_.table);
  }
  void send(PacketType type, Bytes payload) {
    layer_->send(type, *spec_for(type), route(), payload);
  }

  void start_attempt() {
    layer_.emplace(Role::client, machine_.key_dcid());
    if (const VersionSpec* spec = spec_for(PacketType::initial)) {
      hello_ = toy_client_hello(*spec, {scenario_.client.profile, machine_.chosen(),
                                        machine_.available(), machine_.scid()});
      if (scenario_.client.sends_early_data) layer_->install(PacketType::zero_rtt, *spec, hello_);
    }
    send_first_flight();
  }

  void send_first_flight() {
    if (spec_for(PacketType::initial) == nullptr) {
      const Buffer padding(wire::kMinInitialDatagramSize);
      outbox_.push_back(wire::encode(wire::LongHeader{0xc0, machine_.chosen(), machine_.dcid(),
                                                      machine_.scid(), padding})
                            .value());
      return;
    }
    const std::size_t cut = scenario_.client.splits_hello ? hello_.size() - 6 : 0;
    if (cut > 0) {
      send(PacketType::initial, crypto_payload(Bytes(hello_).first(cut)));
      layer_->end_datagram(outbox_);
    }
    send_initial_and_early_data(crypto_payload(Bytes(hello_).subspan(cut), cut));
  }

  void send_initial_and_early_data(Bytes payload) {
    send(PacketType::initial, payload);
    send(PacketType::zero_rtt, ping_payload());
    layer_->end_datagram(outbox_);
  }

  void send_finished() {
    send(PacketType::handshake, crypto_payload(toy_finished()));
    layer_->end_datagram(outbox_);
  }

  Result<> handle(const wire::Packet& packet) {
    if (packet.type == PacketType::version_negotiation) return on_version_negotiation(packet);
    if (packet.type == PacketType::retry) return on_retry(packet);
    const bool is_short = packet.type == PacketType::one_rtt;
    if (packet.dcid != machine_.scid() ||
        !machine_.accepts(packet.type,
                          is_short ? machine_.version_for(packet.type) : packet.version)) {
      return drop("packet", "is not for this connection");
    }
    const auto opened = layer_->open(packet);
    if (!opened) return Failure(opened.error());
    if (packet.type == PacketType::initial) return on_initial(packet, opened->payload);
    if (packet.type == PacketType::handshake) return on_handshake(opened->payload);
    layer_->state().on_handshake_confirmed();
    return {};
  }

  Result<> on_version_negotiation(const wire::Packet& packet) {
    const auto version =
        machine_.on_version_negotiation(wire::parse_version_negotiation(packet.bytes).value());
    if (!version) return Failure(version.error());
    // RFC 9000 section 6.2.
    if (scenario_.client.profile == std::nullopt) return abandon("client", "cannot negotiate");
    if (scenario_.client.renews_ids) machine_.use_connection_ids({kRenewedDcid}, {kRenewedScid});
    start_attempt();
    return {};
  }

  Result<> on_retry(const wire::Packet& packet) {
    const bool valid = crypto::verify_retry(packet, machine_.original_dcid()).has_value();
    return machine_.on_retry({packet.version, packet.dcid, packet.scid, packet.token, valid})
        .map([&] {
          layer_->on_retry(machine_.key_dcid());
          send_first_flight();
        });
  }

  Result<> on_initial(const wire::Packet& packet, Bytes payload) {
    wire::CryptoStream& stream = layer_->stream(PacketType::initial);
    auto taken = machine_
                     .on_initial({packet.version, packet.scid, !crypto_frames_in(payload).empty(),
                                  !packet.token.empty()})
                     .and_then([&] { return stream.add_payload(payload); });
    wire::Reader messages(stream.contiguous());
    const auto message = wire::next_message(messages);
    if (!taken || !message || has_server_hello_) return taken;
    return wire::parse_server_hello(message->body).and_then(wire::check_server_hello).map([&] {
      has_server_hello_ = true;
      layer_->install(PacketType::handshake, *spec_for(PacketType::handshake), hello_);
      send_initial_and_early_data(ping_payload());
    });
  }

  Result<> on_handshake(Bytes payload) {
    wire::CryptoStream& stream = layer_->stream(PacketType::handshake);
    auto taken = stream.add_payload(payload);
    wire::Reader messages(stream.contiguous());
    const auto message = wire::next_message(messages);
    if (!taken || !message || outcome_.is_complete()) return taken;
    const auto content =
        wire::parse_encrypted_extensions(message->body).and_then([&](const auto& parsed) {
          return wire::check_encrypted_extensions(parsed, *spec_for(PacketType::handshake),
                                                  toy_protocols());
        });
    if (!content) return Failure(content.error());
    return machine_
        .on_transport_parameters(as_heard_in(scenario_.client.profile, content->parameters))
        .map([&](Version version) {
          outcome_ = {Outcome::State::complete, version};
          layer_->install(PacketType::one_rtt, *spec_for(PacketType::one_rtt), hello_);
          layer_->state().on_handshake_complete();
          send_finished();
        });
  }

  const Scenario& scenario_;
  negotiation::ClientConfig config_;
  negotiation::Client machine_;
  std::optional<PacketLayer> layer_;
  Buffer hello_;
  bool has_server_hello_ = false;
  std::vector<Buffer> outbox_;
  Outcome outcome_;
};

}  // namespace

negotiation::Compatibility config_of(const Compatibility& relation) {
  // As a user would get it, so that the library's reading of its table is judged too.
  static const Compatibility of_table = Compatibility::of();
  if (relation.pairs == of_table.pairs) return negotiation::Compatibility::of();
  negotiation::Compatibility made;
  for (const auto& [from, to] : relation.pairs) made.add(from, to);
  return made;
}

negotiation::ClientConfig config_of(const ClientSetup& setup, const Compatibility& relation) {
  // Without version_information a client offers no other version, and follows no switch.
  return {setup.original, setup.preferred,
          setup.profile == std::nullopt ? negotiation::Compatibility() : config_of(relation),
          profile_of(setup.profile), setup.downgrade};
}

std::unique_ptr<Endpoint> ReferenceStack::make_client(const Scenario& scenario) {
  return std::make_unique<ReferenceClient>(scenario);
}

}  // namespace quicvet::simulation
