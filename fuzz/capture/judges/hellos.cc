// The rules on TLS messages.
#include <algorithm>

#include "fuzz/capture/judges/connection_judge.h"
#include "lib/wire/tls_checks.h"

namespace quicvet::capture {
namespace {

using rules::Rule;
using wire::MessageType;

constexpr std::uint16_t kEncryptedHelloExtension = 0xfe0d;

const Rule kTlsSent("stack.tls-sent");
const Rule kInvalidTlsCloses("stack.invalid-tls-closes");
const Rule kSessionIdRefused("stack.session-id-refused");
const Rule kOfferedVersion("server.packet-versions");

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
  if (const auto allowed = rules::check_tls_message({message.type, message.body}, level, sender_);
      !allowed) {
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
  blame(kTlsSent
            .expect(!rules::offers_old_tls(*hello, packet_->version.value_or(Version{})),
                    "the client offers a TLS version below 1.3")
            .in_case("client-old-tls"),
        authorship());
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
  own().hello_scid = packet_->scid;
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
  blame(sends_parameters_extension(rules::SeenIn::single_case, sender_, spec, list.has_value()),
        authorship(), text(peer_of(sender_)),
        {.rule = has_other_number ? nullptr : &kInvalidTlsCloses,
         .close = ErrorCode::missing_extension,
         .is_of_hello = true});
  if (!list) return;
  if (!content && content.error().code != ErrorCode::transport_parameter_error)
    refuse_hello(kTlsSent, kInvalidTlsCloses, content.error());
  judge_parameters(*list);
}

}  // namespace quicvet::capture
