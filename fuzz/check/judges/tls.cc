#include "fuzz/check/judges/tls.h"

#include "fuzz/check/judges/contents.h"
#include "lib/wire/crypto_stream.h"
#include "props/rules/negotiation/hello_rules.h"

namespace quicvet::check {

const Rule kLegalHelloAccepted("stack.legal-hello-accepted");
const Rule kLostCryptoRepeated("stack.lost-crypto-repeated");
const Rule kSessionIdRefused("stack.session-id-refused");
const Rule kOldTlsRefused("stack.old-tls-refused");
const Rule kInvalidTlsCloses("stack.invalid-tls-closes");
const Rule kOldLevelCloses("stack.old-level-crypto-closes");
const Rule kUnreadCryptoCloses("stack.unread-crypto-closes");
const Rule kCertificateChecked("stack.certificate-checked");
const Rule kServerAuthenticated("stack.server-authenticated");
const Rule kProtocolSuitsVersion("stack.protocol-suits-version");

namespace {

const Rule kTlsSent("stack.tls-sent");
const Rule kCryptoLevelKept("stack.crypto-level-kept");
const Rule kCryptoUnchanged("stack.crypto-repeated-unchanged");
const Rule kProtocolsAfresh("stack.protocols-afresh");

// RFC 9001 section 4.1.5. A message of an extension of TLS may be at any level but the first.
bool suits_level(wire::MessageType type, PacketType level, Role sender) {
  using enum wire::MessageType;
  if (level == PacketType::initial)
    return type == (sender == Role::client ? client_hello : server_hello);
  if (type == client_hello || type == server_hello) return false;
  if (level == PacketType::handshake) return type != tls::kNewSessionTicket;
  return type != encrypted_extensions && type != finished;
}

void judge_message(Trial& trial, const wire::HandshakeMessage& message, PacketType level,
                   Role sender) {
  const bool is_allowed = rules::check_tls_message(message, level, sender).has_value();
  if (const auto size = rules::early_data_size_of(message)) {
    trial.check(kTlsSent.expect(is_allowed, "a ticket has the max_early_data_size 0x", *size)
                    .in_case("max-early-data-size"));
    return;
  }
  const char* name = message.type == wire::MessageType::key_update ? "KeyUpdate" : "EndOfEarlyData";
  if (message.type == tls::kCertificateRequest) name = "CertificateRequest after the handshake";
  trial.check(
      kTlsSent.expect(is_allowed, "the ", sender, " sent a TLS ", name).in_case(sender, " ", name));
}

}  // namespace

std::string http3_of(Version version) { return version == kDraft29 ? "h3-29" : "h3"; }

std::string foreign_http3(Version version) {
  return http3_of(version == kDraft29 ? kVersion1 : kDraft29);
}

void judge_client_hello(Trial& trial, Version version, Bytes hello) {
  const auto expect = [&](bool holds, const char* otherwise) {
    trial.check(kTlsSent.expect(holds, "the client ", otherwise).in_case(otherwise));
  };
  const auto parsed = wire::parse_client_hello(hello.subspan(4));
  if (!parsed) return;
  expect(parsed->session_id.empty(), "sent a legacy_session_id");
  expect(!rules::offers_old_tls(*parsed, version), "offered TLS below 1.3");
}

void judge_hello_after_negotiation(Trial& trial, Version version, Bytes hello) {
  const std::vector<std::string> offered = protocols_in(hello);
  const bool has_own = std::ranges::count(offered, http3_of(version)) > 0;
  if (!has_own && std::ranges::count(offered, foreign_http3(version)) == 0) return;
  trial.check(kProtocolsAfresh
                  .expect(has_own, "after a VN packet the client offered ", foreign_http3(version),
                          " and not ", http3_of(version))
                  .in_case("alpn-in-", version));
}

void judge_sent_tls(Trial& trial, const Exchange& exchange, Role sender, PacketType level) {
  const SentPacket* const newest = exchange.last_crypto(sender, level);
  if (!newest) return;
  wire::CryptoStream stream;
  std::uint64_t end = 0;
  for (const SentPacket& packet : exchange.packets()) {
    // A server may make two connections of a repeated Initial.
    if (packet.sender != sender || packet.secret != newest->secret || packet.spec != newest->spec ||
        packet.scid != newest->scid) {
      continue;
    }
    for (const auto& [offset, data] : packet.frames.crypto) {
      const auto added = stream.add(offset, data);
      if (!added && added.error().code == ErrorCode::crypto_buffer_exceeded) return;
      const bool may_repeat = offset < end;
      if (!data.empty()) end = std::max(end, offset + data.size());
      if (may_repeat && !trial.check(kCryptoUnchanged
                                         .expect(added.has_value(), "the ", sender,
                                                 " sent other CRYPTO data at one offset of its ",
                                                 level, " packets")
                                         .in_case(sender, "-", level))) {
        return;
      }
    }
  }
  const auto expect = [&](bool holds, const std::string& what) {
    return trial.check(
        kCryptoLevelKept.expect(holds, "the ", sender, " sent ", what, " in ", a_packet(level))
            .in_case(sender, "-", level));
  };
  int hellos_left = has_hello_retry_request(exchange) ? 2 : 1;
  for (wire::Reader messages(stream.contiguous());
       const auto message = wire::next_message(messages);) {
    if (!expect(suits_level(message->type, level, sender),
                text("a TLS message of type ", static_cast<unsigned>(message->type))))
      return;
    judge_message(trial, *message, level, sender);
    if (level == PacketType::initial ? --hellos_left == 0
                                     : message->type == wire::MessageType::finished) {
      expect(end == stream.contiguous().size() - messages.rest().size(),
             "CRYPTO data behind the level's last message");
      return;
    }
  }
}

}  // namespace quicvet::check
