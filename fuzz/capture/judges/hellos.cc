// The rules on TLS messages.
#include <algorithm>

#include "fuzz/capture/files/link.h"
#include "fuzz/capture/judges/connection_judge.h"
#include "lib/wire/tls_checks.h"

namespace quicvet::capture {
namespace {

using rules::Rule;
using wire::MessageType;

constexpr MessageType kNewSessionTicket{4};
constexpr MessageType kCertificateRequest{13};
constexpr std::uint16_t kEarlyDataExtension = 42;
constexpr std::uint16_t kSupportedVersionsExtension = 43;
constexpr std::uint16_t kEncryptedHelloExtension = 0xfe0d;

const Rule kTlsSent("stack.tls-sent");
const Rule kInvalidTlsCloses("stack.invalid-tls-closes");
const Rule kSessionIdRefused("stack.session-id-refused");
const Rule kOfferedVersion("server.packet-versions");

// RFC 9001 sections 4.4, 4.6.1, 6 and 8.3.
Result<> check_message(const TlsMessage& message, PacketType level, Role sender) {
  if (auto allowed = wire::check_message_type(message.type); !allowed) return allowed;
  const MessageType hello =
      sender == Role::client ? MessageType::client_hello : MessageType::server_hello;
  const bool is_hello =
      message.type == MessageType::client_hello || message.type == MessageType::server_hello;
  if (level == PacketType::initial ? message.type != hello : is_hello)
    return close_with(ErrorCode::unexpected_message, "TLS message",
                      "is in the wrong kind of packet");
  if (level != PacketType::one_rtt) return {};
  if (message.type == kCertificateRequest)
    return close_with(ErrorCode::protocol_violation, "CertificateRequest", "follows the handshake");
  wire::Reader ticket(message.body);
  const bool is_ticket = message.type == kNewSessionTicket && ticket.bytes(8) &&
                         ticket.prefixed(1) && ticket.prefixed(2);
  const auto early = wire::find_extension(
      is_ticket ? ticket.prefixed(2).value_or(Bytes{}) : Bytes{}, kEarlyDataExtension);
  if (early && number_at(*early, 0, 4) != 0xffffffff)
    return close_with(ErrorCode::protocol_violation, "max_early_data_size", "is not 0xffffffff");
  return {};
}

}  // namespace

void ConnectionJudge::refuse_hello(const Rule& sent, const Rule& refused, const Error& error,
                                   Needs doubt) {
  const std::string what = text(error.field, " ", error.problem);
  blame(sent.expect(false, "the ", sender_, "'s ", what).in_case(sender_, " ", what),
        authorship() | doubt, text(peer_of(sender_)),
        {.rule = &refused, .close = error.code, .is_of_hello = true});
}

void ConnectionJudge::judge_message(const TlsMessage& message) {
  const PacketType level = packet_->type;
  if (const auto allowed = check_message(message, level, sender_); !allowed) {
    const Error& error = allowed.error();
    const std::string what =
        text(message.type == MessageType::key_update ? "TLS KeyUpdate message" : error.field, " ",
             error.problem);
    return blame(kTlsSent.expect(false, "the ", sender_, "'s ", what).in_case(sender_, " ", what),
                 authorship(), "receiver", {&kInvalidTlsCloses, error.code});
  }
  static_cast<void>(kTlsSent.expect(true));
  if (message.type == MessageType::client_hello) judge_client_hello(message.body);
  if (message.type == MessageType::server_hello) judge_server_hello(message.body);
  if (message.type != MessageType::encrypted_extensions || sender_ != Role::server ||
      level != PacketType::handshake)
    return;

  judge_going_on(kCertain);
  const auto parsed = wire::parse_encrypted_extensions(message.body);
  if (!parsed) return refuse_hello(kTlsSent, kInvalidTlsCloses, parsed.error());
  // Where the client's offer is unknown, the server's choice stands for it.
  const Bytes alpn =
      wire::find_extension(parsed->extensions, wire::kAlpnExtension).value_or(Bytes{});
  const Bytes offered = offered_protocols_.empty()
                            ? alpn.subspan(std::min<std::size_t>(2, alpn.size()))
                            : offered_protocols_;
  judge_extensions(parsed->extensions, [&](const VersionSpec& spec) {
    return wire::check_encrypted_extensions(*parsed, spec, offered);
  });
}

void ConnectionJudge::judge_client_hello(Bytes body) {
  auto hello = wire::parse_client_hello(body);
  if (!hello) return refuse_hello(kTlsSent, kInvalidTlsCloses, hello.error());
  // One that a server would drop, and then another: which is the client's?
  own().is_impersonated |= own().has_sent_hello && !negotiated_ && retries_taken_.empty();
  session_id_ = to_buffer(hello->session_id);
  if (!hello->session_id.empty()) {  // RFC 9001 section 8.4.
    refuse_hello(
        kTlsSent, kSessionIdRefused,
        close_with(ErrorCode::protocol_violation, "legacy_session_id", "is not empty").value());
    hello->session_id = {};
  }
  // RFC 9001 section 4.2. Draft-29 only forbids negotiating an older TLS.
  wire::Reader offered(
      wire::Reader(
          wire::find_extension(hello->extensions, kSupportedVersionsExtension).value_or(Bytes{}))
          .prefixed(1)
          .value_or(Bytes{}));
  while (const auto version = offered.u16()) {
    blame(kTlsSent
              .expect(*version >= 0x0304 || packet_->version == kDraft29,
                      "the client offers a TLS version below 1.3")
              .in_case("client-old-tls"),
          authorship());
  }
  offered_protocols_.clear();
  judge_extensions(hello->extensions, [&](const VersionSpec& spec) {
    auto content = wire::check_client_hello(*hello, spec);
    if (content && !wire::find_extension(hello->extensions, kEncryptedHelloExtension))
      offered_protocols_ = to_buffer(content->protocols);
    return content;
  });
  own().has_sent_hello = true;
}

void ConnectionJudge::judge_server_hello(Bytes body) {
  auto hello = wire::parse_server_hello(body);
  if (!hello) return refuse_hello(kTlsSent, kInvalidTlsCloses, hello.error());
  // TLS has the server echo the session ID, even one that the client must not have sent.
  if (session_id_ && !same_bytes(hello->session_id, *session_id_)) {
    refuse_hello(
        kTlsSent, kInvalidTlsCloses,
        close_with(ErrorCode::illegal_parameter, "legacy_session_id_echo", "is not the client's")
            .value());
  }
  hello->session_id = {};
  if (const auto checked = wire::check_server_hello(*hello); !checked)
    refuse_hello(kTlsSent, kInvalidTlsCloses, checked.error());
  if (hello->is_hello_retry_request()) return;

  // RFC 9368 section 2.3.
  const Version version = packet_->version.value_or(Version{});
  if (attempt_ && peer().hello) {
    const auto lists_it = [&](const DissectedVersionInformation& information) {
      return std::ranges::count(information.available, version) > 0;
    };
    blame(kOfferedVersion
              .expect(version == attempt_->version ||
                          std::ranges::any_of(peer().hello->version_information, lists_it),
                      "the server negotiated ", version, ", which the client did not offer")
              .in_case("server-choice"),
          authorship() | kSoleClient);
  }
  judge_going_on(authorship() | kServerWentOn);
  own().has_sent_hello = true;
}

void ConnectionJudge::judge_extensions(
    Bytes extensions, const std::function<Result<wire::HelloContent>(const VersionSpec&)>& check) {
  const VersionSpec& spec = *find_version(packet_->version.value_or(kVersion1));
  const auto content = check(spec);
  const auto list = wire::find_extension(extensions, spec.transport_parameters_extension);
  if (!packet_->hellos.empty() && !packet_->hellos.back().transport_parameters.empty())
    own().hello = packet_->hellos.back();
  // Two ends of one stack take the wrong number from each other, which is one fault.
  const bool has_other_number = own().hello.has_value();
  blame(rules::sends_parameters_extension(sender_, spec, list.has_value()), authorship(),
        text(peer_of(sender_)),
        {.rule = has_other_number ? nullptr : &kInvalidTlsCloses,
         .close = ErrorCode::missing_extension,
         .is_of_hello = true});
  if (!list) return;
  if (!content && content.error().code != ErrorCode::transport_parameter_error)
    refuse_hello(kTlsSent, kInvalidTlsCloses, content.error());
  judge_parameters(*list);
}

}  // namespace quicvet::capture
