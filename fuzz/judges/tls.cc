#include "fuzz/judges/tls.h"

#include <utility>

#include "lib/wire/tls_checks.h"
#include "props/rules/tls_numbers.h"

namespace quicvet::judges {

const Rule kInvalidTlsCloses("stack.invalid-tls-closes");
const Rule kSessionIdRefused("stack.session-id-refused");

namespace {

using wire::MessageType;

const Rule kTlsSent("stack.tls-sent");
const Rule kCryptoLevelKept("stack.crypto-level-kept");
const Rule kCryptoUnchanged("stack.crypto-repeated-unchanged");

Demand tls_refusal(ErrorCode code, const char* why) {
  return {Demand::refuse, why, code, &kInvalidTlsCloses};
}

// RFC 9001 section 4.1.5. A message of an extension of TLS may be at any level but the first.
bool suits_level(MessageType type, PacketType level, Role sender) {
  using enum MessageType;
  if (level == PacketType::initial)
    return type == (sender == Role::client ? client_hello : server_hello);
  if (type == client_hello || type == server_hello) return false;
  if (level == PacketType::handshake) return type != tls::kNewSessionTicket;
  return type != encrypted_extensions && type != MessageType::finished;
}

Verdict keeps_to_level(Role sender, PacketType level, bool holds, std::string_view otherwise) {
  return kCryptoLevelKept
      .expect(holds, "the ", sender, " sent ", otherwise, " in ", a_packet(level))
      .in_case(sender, "-", level);
}

// RFC 9001 section 4.6.1.
Judged judge_ticket(wire::Reader body) {
  if (!body.bytes(8) || !body.prefixed(1) || !body.prefixed(2)) return {};
  const auto size = wire::find_extension(body.prefixed(2).value_or(Bytes()), tls::kEarlyData);
  return {kTlsSent
              .expect(!size || same_bytes(*size, Buffer(4, 0xff)),
                      "a ticket has the max_early_data_size 0x", size.value_or(Bytes()))
              .in_case("max-early-data-size"),
          tls_refusal(ErrorCode::protocol_violation, "max_early_data_size is not 0xffffffff")};
}

// RFC 9001 section 4.2. Draft-29 only forbids negotiating such a version.
bool offers_old_tls(const wire::ClientHello& hello, Version version) {
  if (version == kDraft29) return false;
  // Without the extension it offers nothing else (RFC 8446 section 4.2.1).
  wire::Reader offered(
      wire::find_extension(hello.extensions, tls::kSupportedVersions).value_or(Bytes()));
  bool has_old = !offered.u8();
  while (const auto one = offered.u16()) has_old |= *one < tls::kVersion13;
  return has_old;
}

Judged flaw_of_hello(Role sender, const Error& error) {
  return {kTlsSent.expect(false, "the ", sender, "'s ", words_of(error))
              .in_case(sender, " ", words_of(error)),
          refusal_of(error, kInvalidTlsCloses)};
}

// The library also checks the transport parameters, which have judges of their own.
Judged judge_protocols(Role sender, const Result<wire::HelloContent>& checked) {
  if (checked || checked.error().code == ErrorCode::missing_extension ||
      checked.error().code == ErrorCode::transport_parameter_error)
    return {};
  return flaw_of_hello(sender, checked.error());
}

std::vector<Judged> judge_client_hello(Bytes body, const VersionSpec& spec, bool uses_alpn) {
  auto hello = wire::parse_client_hello(body);
  if (!hello) return {flaw_of_hello(Role::client, hello.error())};
  const auto expect = [](bool holds, const char* otherwise) {
    return kTlsSent.expect(holds, "the client ", otherwise).in_case(otherwise);
  };
  const Bytes session_id = std::exchange(hello->session_id, {});
  return {{expect(session_id.empty(), "sent a legacy_session_id"),  // RFC 9001 section 8.4.
           {Demand::should_refuse, "legacy_session_id is not empty", ErrorCode::protocol_violation,
            &kSessionIdRefused}},
          {expect(!offers_old_tls(*hello, spec.number), "offered TLS below 1.3")},
          uses_alpn ? judge_protocols(Role::client, check_client_hello(*hello, spec)) : Judged()};
}

std::vector<Judged> judge_server_hello(Bytes body, const std::optional<Buffer>& session_id) {
  auto hello = wire::parse_server_hello(body);
  if (!hello) return {flaw_of_hello(Role::server, hello.error())};
  std::vector<Judged> flaws;
  // TLS has the server echo the session ID, even one that the client must not have sent.
  if (const Bytes echo = std::exchange(hello->session_id, {});
      session_id && !same_bytes(echo, *session_id)) {
    flaws.push_back(flaw_of_hello(Role::server, {Action::close, ErrorCode::illegal_parameter,
                                                 "legacy_session_id_echo", "is not the client's"}));
  }
  if (const auto checked = wire::check_server_hello(*hello); !checked)
    flaws.push_back(flaw_of_hello(Role::server, checked.error()));
  return flaws;
}

Judged judge_encrypted_extensions(Bytes body, const VersionSpec& spec, const KnownHello& known) {
  const auto parsed = wire::parse_encrypted_extensions(body);
  if (!parsed) return flaw_of_hello(Role::server, parsed.error());
  if (!known.uses_alpn) return {};
  // Where the client's offer is unknown, the server's choice stands for it.
  wire::Reader alpn(
      wire::find_extension(parsed->extensions, wire::kAlpnExtension).value_or(Bytes()));
  const Bytes offered =
      known.protocols.empty() ? alpn.prefixed(2).value_or(Bytes()) : known.protocols;
  return judge_protocols(Role::server, check_encrypted_extensions(*parsed, spec, offered));
}

}  // namespace

// RFC 9000 section 2.2.
Judged judge_repeated_crypto(Role sender, PacketType level, bool is_unchanged) {
  return {kCryptoUnchanged
              .expect(is_unchanged, "the ", sender, " sent other CRYPTO data at one offset of its ",
                      level, " packets")
              .in_case(sender, "-", level),
          {Demand::may_refuse}};
}

Verdict judge_end_of_level(Role sender, PacketType level, bool is_last) {
  return keeps_to_level(sender, level, is_last, "CRYPTO data behind the level's last message");
}

Judged judge_message(const wire::HandshakeMessage& message, PacketType level, Role sender) {
  if (const Verdict kept =
          keeps_to_level(sender, level, suits_level(message.type, level, sender),
                         text("a TLS message of type ", static_cast<unsigned>(message.type)));
      !kept) {
    return {kept, tls_refusal(ErrorCode::unexpected_message,
                              "TLS message is in the wrong kind of packet")};
  }
  const auto forbid = [&](const char* name, ErrorCode code, const char* why) {
    return Judged{
        kTlsSent.expect(false, "the ", sender, " sent a TLS ", name).in_case(sender, " ", name),
        tls_refusal(code, why)};
  };
  constexpr auto kUnexpected = ErrorCode::unexpected_message;
  if (message.type == MessageType::key_update)  // RFC 9001 section 6.
    return forbid("KeyUpdate", kUnexpected, "TLS KeyUpdate message has no use in QUIC");
  if (message.type == MessageType::end_of_early_data)  // RFC 9001 section 8.3.
    return forbid("EndOfEarlyData", kUnexpected, "TLS message has no use in QUIC");
  if (level == PacketType::one_rtt && message.type == tls::kCertificateRequest) {  // Section 4.4.
    return forbid("CertificateRequest after the handshake", ErrorCode::protocol_violation,
                  "CertificateRequest follows the handshake");
  }
  if (message.type == tls::kNewSessionTicket) return judge_ticket(wire::Reader(message.body));
  return {kTlsSent.expect(true)};
}

std::vector<Judged> judge_hello(const wire::HandshakeMessage& message, Role sender,
                                const VersionSpec& spec, const KnownHello& known) {
  if (sender == Role::client && message.type == MessageType::client_hello)
    return judge_client_hello(message.body, spec, known.uses_alpn);
  if (sender == Role::server && message.type == MessageType::server_hello)
    return judge_server_hello(message.body, known.session_id);
  if (sender == Role::server && message.type == MessageType::encrypted_extensions)
    return {judge_encrypted_extensions(message.body, spec, known)};
  return {};
}

std::optional<Bytes> extensions_of(const wire::HandshakeMessage& message) {
  const auto of = [](const auto& parsed) {
    return parsed ? std::optional(parsed->extensions) : std::nullopt;
  };
  switch (message.type) {
    case MessageType::client_hello: return of(wire::parse_client_hello(message.body));
    case MessageType::server_hello: return of(wire::parse_server_hello(message.body));
    case MessageType::encrypted_extensions:
      return of(wire::parse_encrypted_extensions(message.body));
    default: return std::nullopt;
  }
}

}  // namespace quicvet::judges
