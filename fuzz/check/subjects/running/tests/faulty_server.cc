#include <list>
#include <numeric>

#include "fuzz/check/cases/datagrams.h"
#include "fuzz/check/cases/parameters.h"
#include "fuzz/check/judges/contents.h"
#include "fuzz/check/judges/tls.h"
#include "fuzz/check/subjects/running/tests/faulty.h"
#include "lib/crypto/retry.h"
#include "lib/negotiation/server.h"
#include "lib/wire/tls_checks.h"
#include "lib/wire/version_negotiation.h"
#include "props/rules/tls_numbers.h"

namespace quicvet::check::faulty_programs {
namespace {

std::uint8_t checksum(Bytes bytes) {
  return std::accumulate(bytes.begin(), bytes.end(), std::uint8_t{0x5a},
                         std::bit_xor<std::uint8_t>());
}

// The version; the first Destination ID, if it is a Retry's; a checksum.
Buffer make_token(Version version, Bytes first_id) {
  Buffer token = joined(version_bytes({version}), first_id);
  token.push_back(checksum(token));
  return token;
}

class Server : public Program {
 public:
  Server(const Build& build, bool& has_stopped) : build_(build), has_stopped_(has_stopped) {
    config_.acceptable = config_.offered = config_.fully_deployed = {kVersion2, kVersion1};
    config_.compatibility = negotiation::Compatibility::of();
    stop_if_due();
  }

  void receive(Bytes datagram, bool is_from_elsewhere) override {
    if (has_stopped_ || (is_from_elsewhere && !build_.breaks("switch-address-checked"))) return;
    const auto header = wire::parse_long_header(datagram);
    for (Client& client : clients_) {
      const Attempt& ids = client.connection.attempt;
      const auto packet = wire::parse_short_header(datagram, ids.own_id.size());
      const Bytes id = header ? header->dcid.bytes : packet ? packet->dcid.bytes : Bytes();
      if (!same_bytes(id, ids.own_id) && !(header && same_bytes(id, ids.key_id))) continue;
      if (header && header->version == kNegotiationVersion &&
          build_.breaks("vn-at-server-ignored")) {
        client.connection.close(ErrorCode::protocol_violation);
      }
      return deliver(client, datagram);
    }
    if (!header) return;
    const auto step = on_first_datagram(config_, datagram);
    if (answers_with_negotiation(*header, datagram.size(),
                                 step == negotiation::FirstStep::send_version_negotiation)) {
      return send_negotiation(*header);
    }
    const auto initial = wire::parse_packet(datagram);
    const bool is_initial = initial && initial->type == PacketType::initial;
    if (step == negotiation::FirstStep::read_first_flight ||
        (is_initial && build_.breaks("first-datagram-dropped"))) {
      admit(*initial, datagram);
    }
  }

  std::vector<Buffer> take(bool again) override {
    for (Client& client : clients_) {
      Connection& connection = client.connection;
      for (Buffer& datagram : connection.collect(again)) {
        const bool is_validated =
            build_.retries || connection.exchange.last(Role::client, PacketType::handshake);
        if (!is_validated && datagram.size() > client.allowance &&
            !build_.breaks("amplification-limit"))
          continue;
        client.allowance -= std::min(client.allowance, datagram.size());
        answers_.push_back(std::move(datagram));
      }
      if (connection.is_confirmed() && !connection.close_code &&
          !std::exchange(client.has_token, true)) {
        const Buffer token = make_token(connection.attempt.in_use->number, {});
        const Buffer frame = joined({0x07, static_cast<std::uint8_t>(token.size())}, token);
        answers_.push_back(connection.datagram_of({connection.packet(PacketType::one_rtt, frame)}));
      }
    }
    return std::exchange(answers_, {});
  }

 private:
  struct Client {
    Client(const Build& build, Attempt start) : connection(build, std::move(start)) {}
    Connection connection;
    std::size_t allowance = 0;
    bool has_token = false;
  };

  void stop_if_due() {
    if (has_stopped_ && build_.breaks("no-crash")) ending = Ending{"nothing listens", true};
  }

  bool answers_with_negotiation(const wire::LongHeader& header, std::size_t size,
                                bool is_due) const {
    if (build_.breaks("vn-sent")) return is_due && is_reserved(header.version);
    if (build_.breaks("vn-for-any-ids")) return is_due && !has_long_id(header);
    return is_due || (build_.breaks("vn-unprovoked") && header.version == kNegotiationVersion) ||
           (build_.breaks("vn-for-small-datagram") && is_reserved(header.version) && size > 100);
  }

  void send_negotiation(wire::LongHeader question) {
    if (build_.breaks("vn-written")) std::swap(question.dcid, question.scid);
    answers_.push_back(written(
        [&](wire::Writer& writer) { write_version_negotiation(config_, question, writer); }));
    if (build_.breaks("vn-fixed-bit")) answers_.back()[0] = wire::kHeaderFormBit;
  }

  void send_retry(const wire::Packet& initial) {
    const Buffer id =
        build_.breaks("retry-written") ? to_buffer(initial.dcid.bytes) : random_bytes(10);
    const Buffer token = make_token(initial.version, initial.dcid.bytes);
    const Buffer retry = written([&](wire::Writer& writer) {
      crypto::write_retry(*initial.spec, initial.dcid, {initial.scid, {id}, token}, writer).value();
    });
    answers_.push_back(build_.breaks("retry-tag") ? with_wrong_tag(retry) : retry);
  }

  void admit(const wire::Packet& initial, Bytes datagram) {
    constexpr std::size_t kVersionSize = 4;
    Attempt start{.own_id = random_bytes(8)};
    if (build_.retries) {
      const Bytes token = initial.token;
      if (token.size() <= kVersionSize) return send_retry(initial);
      const Bytes first_id = token.subspan(kVersionSize, token.size() - kVersionSize - 1);
      if (checksum(token.first(token.size() - 1)) != token.back() &&
          !build_.breaks("retry-token-checked"))
        return;
      if (wire::big_endian(token.first(kVersionSize)) != initial.version.value &&
          !build_.breaks(first_id.empty() ? "token-version-checked" : "retry-token-version")) {
        return send_retry(initial);
      }
      start.first_id = to_buffer(first_id);
      if (!first_id.empty()) start.retry_id = to_buffer(initial.dcid.bytes);
    }
    Client& client = clients_.emplace_back(build_, std::move(start));
    deliver(client, datagram);
    if (client.connection.attempt.original) return;
    // Its fault is to keep a connection for a packet that did not open.
    if (!build_.breaks("discarded-is-harmless")) return clients_.pop_back();
    client.connection.attempt.key_id = to_buffer(initial.dcid.bytes);
    client.connection.leave = "never began";
  }

  void deliver(Client& client, Bytes datagram) {
    Connection& connection = client.connection;
    client.allowance += 3 * datagram.size();
    connection.deliver(datagram);
    // It has no keys for one that it rejected. The first of a packet number space is 0.
    const auto packet = wire::parse_packet(datagram);
    if (build_.breaks("rejected-zero-rtt-dropped") && packet &&
        packet->type == PacketType::zero_rtt) {
      connection.space(PacketType::one_rtt).receive(0, {.elicits_ack = true});
    }
    has_stopped_ = connection.has_refused_frame && build_.breaks("no-crash", "no-hang");
    stop_if_due();
    if (!connection.tls && !connection.close_code && !connection.hello().empty())
      answer(connection);
  }

  void answer(Connection& connection) {
    constexpr ErrorCode kProtocolVersion{0x146};
    Attempt& attempt = connection.attempt;
    const Bytes message = connection.hello();
    const bool is_old = !extension_of(message, tls::kSupportedVersions);
    if (is_old && !build_.breaks("old-tls-refused")) return connection.close(kProtocolVersion);
    const auto of_drafts =
        extension_of(message, find_version(kDraft29)->transport_parameters_extension);
    if ((build_.breaks("legal-hello-accepted") && message.size() > 1200) ||
        (build_.breaks("refuses-both-extensions") && of_drafts) ||
        (build_.breaks("reads-both-extensions") && of_drafts &&
         !wire::parse_transport_parameters(*of_drafts, Role::client)) ||
        (build_.breaks("handshake-completes") && attempt.original->number == kVersion2)) {
      return connection.close(ErrorCode::illegal_parameter);
    }
    const auto content =
        check_client_hello(wire::parse_client_hello(message.subspan(4)).value(), *attempt.original);
    if (!content && connection.refuses(content.error())) return;
    if (content) {
      if (std::ranges::count(protocols_in(message), "h3") == 0 &&
          connection.refuses({.code = ErrorCode::no_application_protocol}))
        return;
      if (build_.breaks("parameters-valid") && content->parameters.find(kReservedParameter)) {
        return connection.close(ErrorCode::transport_parameter_error);
      }
      negotiation::Server server(config_, {.version = attempt.original->number,
                                           .dcid = {attempt.key_id},
                                           .scid = {attempt.other_id}});
      const auto version = server.on_transport_parameters(content->parameters);
      if (!version && connection.refuses(version.error())) return;
      if (version && *version) attempt.in_use = find_version(**version);
    }
    const std::uint8_t key =
        build_.breaks("ticket-version-checked") ? 0 : index_of(*attempt.in_use);
    const bool is_new = hellos_.insert(to_buffer(message)).second;
    connection.start_tls({.protocols = {build_.breaks("protocol-suits-version") ? "h3-29" : "h3"},
                          .is_version_1_2 = is_old,
                          .ticket_key = counting(64, key),
                          .accepts_early_data = is_new || build_.breaks("zero-rtt-replay-refused"),
                          .max_early_data_size = build_.breaks("tls-sent") ? 1000 : UINT32_MAX},
                         attempt.in_use->number, config_.fully_deployed);
  }

  const Build& build_;
  bool& has_stopped_;
  negotiation::ServerConfig config_;
  std::list<Client> clients_;
  std::vector<Buffer> answers_;
  std::set<Buffer> hellos_;
};

}  // namespace

std::unique_ptr<Program> make_server(const Build& build, bool& has_stopped) {
  return std::make_unique<Server>(build, has_stopped);
}

}  // namespace quicvet::check::faulty_programs
