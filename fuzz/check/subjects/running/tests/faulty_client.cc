#include "fuzz/check/cases/parameters.h"
#include "fuzz/check/judges/tls.h"
#include "fuzz/check/subjects/running/tests/faulty.h"
#include "lib/crypto/retry.h"
#include "lib/negotiation/client.h"
#include "lib/wire/tls_checks.h"
#include "props/rules/tls_numbers.h"

namespace quicvet::check::faulty_programs {
namespace {

class Client : public Program {
 public:
  Client(const Build& build, Stored& stored)
      : build_(build),
        stored_(stored),
        config_{.original = build.original,
                .preferred = {kVersion2, kVersion1},
                .compatibility = negotiation::Compatibility::of(),
                .downgrade = build.breaks("literal-reading")
                                 ? negotiation::DowngradePolicy::literal
                                 : negotiation::DowngradePolicy::strict},
        decisions_(config_, {first_id_}, {own_id_}) {
    connect(build.original);
  }

  void receive(Bytes datagram, bool is_from_elsewhere) override {
    if (is_from_elsewhere && !build_.breaks("other-address-dropped")) return;
    const auto header = wire::parse_long_header(datagram);
    if (header && header->version == kNegotiationVersion) return read_negotiation(datagram);
    const auto packet = wire::parse_packet(datagram);
    if (!connection_ || is_deaf_ ||
        (packet && packet->type == PacketType::retry && !follows(*packet)))
      return;
    const std::size_t opened = connection_->exchange.packets().size();
    connection_->deliver(datagram);
    is_deaf_ = build_.breaks("discarded-is-harmless") && packet &&
               packet->type == PacketType::initial &&
               connection_->exchange.packets().size() == opened;
    if (build_.breaks("no-crash") && connection_->has_refused_frame)
      ending = Ending{"signal 11", true, "started\n\x1b[31mbad \a frame\n"};
    const Version in_use = connection_->attempt.in_use->number;
    has_moved = build_.breaks("address-kept") && in_use != connection_->attempt.original->number;
    const Tls& tls = *connection_->tls;
    if (!tls.ticket.empty()) stored_ = {tls.ticket, tls.suite, in_use};
    if (tls.is_complete && std::exchange(has_early_data_, false) &&
        build_.breaks("rejected-streams-reset")) {
      connection_->queue({0x0a, 0, 1, 0x21});  // STREAM 0
    }
  }

  std::vector<Buffer> take(bool again) override {
    if (connection_) {
      std::vector<Buffer> flight = connection_->collect(again);
      const bool is_unanswered = connection_->attempt.retry_id &&
                                 !connection_->exchange.last(Role::server, PacketType::initial);
      if (build_.repeats_in_part && is_unanswered && !flight.empty()) flight.resize(1);
      if (build_.has_small_window &&
          !connection_->exchange.last_crypto(Role::server, PacketType::initial)) {
        flight.resize(std::min(flight.size(), window_));
        window_ -= flight.size();
      }
      return flight;
    }
    if (std::exchange(has_sent_, true) && !again) return {};
    return {joined(
        wire::encode(wire::LongHeader{0xc0, build_.original, {first_id_}, {own_id_}}).value(),
        Buffer(wire::kMinInitialDatagramSize))};
  }

 private:
  void connect(Version version) {
    if (!find_version(version)) return;
    connection_.emplace(
        build_,
        Attempt{.original = find_version(version), .own_id = own_id_, .first_id = first_id_});
    connection_->on_initial = [this](const SentPacket& packet) {
      static_cast<void>(decisions_.on_initial(
          {packet.spec->number, {packet.scid}, !packet.frames.crypto.empty()}));
    };
    connection_->on_hello = [this](Bytes message) { read_hello(message); };
    if (build_.breaks("retry-followed"))
      connection_->on_retry = [](Buffer& token) { token.push_back(0); };
    // It will not take the second, which is for draft-29.
    TlsSetup setup{.protocols = {"h3", "h3-29"}, .has_session_id = build_.breaks("tls-sent")};
    if (build_.breaks("protocols-afresh") && version != build_.original)
      setup.protocols = {"h3-29"};
    has_early_data_ = !stored_.ticket.empty() &&
                      (stored_.version == version || build_.breaks("ticket-kept-to-version"));
    if (has_early_data_) {
      setup.ticket = stored_.ticket;
      setup.suite = stored_.suite;
    }
    if (build_.repeats_in_part) setup.extensions.push_back({0x4a4a, Buffer(1200, 1)});
    connection_->start_tls(std::move(setup), version, decisions_.available());
  }

  void give_up() { ending = Ending{"exit status 1"}; }

  void read_negotiation(Bytes datagram) {
    const auto packet = wire::parse_version_negotiation(datagram);
    if (!packet) return build_.breaks("vn-empty-ignored", "vn-cut-ignored") ? give_up() : void();
    if (build_.breaks("vn-followed") && !packet->supported.contains(kVersion2)) return;
    const auto version = decisions_.on_version_negotiation(*packet);
    if (version) {
      first_id_ = random_bytes(first_id_.size());
      decisions_.use_connection_ids({first_id_}, {own_id_});
      return connect(*version);
    }
    if (version.error().action == Action::abandon ||
        build_.breaks("vn-wrong-ids-ignored", "vn-with-original-ignored",
                      "vn-with-reserved-original", "vn-after-retry-ignored", "vn-late-ignored")) {
      give_up();
    }
  }

  bool follows(const wire::Packet& retry) {
    const bool has_tag = crypto::verify_retry(retry, decisions_.original_dcid()).has_value();
    if (decisions_.on_retry({retry.version, retry.dcid, retry.scid, retry.token, has_tag}))
      return true;
    if (build_.breaks("retry-invalid-ignored", "retry-same-id-ignored", "retry-late-ignored"))
      give_up();
    return false;
  }

  void read_hello(Bytes message) {
    constexpr ErrorCode kProtocolVersion{0x146};
    Connection& connection = *connection_;
    if (wire::MessageType{message[0]} == wire::MessageType::server_hello) {
      const bool is_retry =
          wire::parse_server_hello(message.subspan(4)).value().is_hello_retry_request();
      if ((is_retry && build_.breaks("legal-hello-accepted")) ||
          (connection.attempt.retry_id && build_.breaks("handshake-completes")) ||
          (!extension_of(message, tls::kSupportedVersions) && !build_.breaks("old-tls-refused"))) {
        connection.close(kProtocolVersion);
      }
      return;
    }
    const auto content =
        check_encrypted_extensions(wire::parse_encrypted_extensions(message.subspan(4)).value(),
                                   *connection.attempt.in_use, Buffer{2, 'h', '3'});
    const auto version = content ? decisions_.on_transport_parameters(content->parameters)
                                 : Failure(content.error());
    if (!version) connection.refuses(version.error());
    if (content && build_.breaks("parameters-valid") &&
        content->parameters.find(kReservedParameter)) {
      connection.close(ErrorCode::transport_parameter_error);
    }
  }

  const Build& build_;
  Stored& stored_;
  const negotiation::ClientConfig config_;
  Buffer first_id_ = random_bytes(build_.breaks("first-id-size") ? 7 : 12);
  const Buffer own_id_ = random_bytes(8);
  negotiation::Client decisions_;
  std::optional<Connection> connection_;
  std::size_t window_ = 4;
  bool has_sent_ = false;
  bool is_deaf_ = false;
  bool has_early_data_ = false;
};

}  // namespace

std::unique_ptr<Program> make_client(const Build& build, Stored& stored) {
  return std::make_unique<Client>(build, stored);
}

}  // namespace quicvet::check::faulty_programs
