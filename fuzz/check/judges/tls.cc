#include "fuzz/check/judges/tls.h"

#include "fuzz/check/judges/contents.h"
#include "lib/wire/crypto_stream.h"

namespace quicvet::check {

const Rule kLegalHelloAccepted("stack.legal-hello-accepted");
const Rule kLostCryptoRepeated("stack.lost-crypto-repeated");
const Rule kOldTlsRefused("stack.old-tls-refused");
const Rule kOldLevelCloses("stack.old-level-crypto-closes");
const Rule kUnreadCryptoCloses("stack.unread-crypto-closes");
const Rule kCertificateChecked("stack.certificate-checked");
const Rule kServerAuthenticated("stack.server-authenticated");
const Rule kProtocolSuitsVersion("stack.protocol-suits-version");

namespace {

const Rule kProtocolsAfresh("stack.protocols-afresh");

}  // namespace

std::string http3_of(Version version) { return version == kDraft29 ? "h3-29" : "h3"; }

std::string foreign_http3(Version version) {
  return http3_of(version == kDraft29 ? kVersion1 : kDraft29);
}

void judge_client_hello(Trial& trial, Version version, Bytes hello) {
  for (const judges::Judged& one :
       judges::judge_hello({wire::MessageType::client_hello, hello.subspan(4)}, Role::client,
                           *find_version(version)))
    trial.check(one.verdict);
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
  const Trial::Blaming scope(trial, newest->bytes);
  wire::CryptoStream stream;
  std::uint64_t end = 0;
  for (const SentPacket& packet : exchange.packets()) {
    // A server may make two connections of a repeated Initial.
    if (packet.sender != sender || packet.secret != newest->secret || packet.spec != newest->spec ||
        packet.scid != newest->scid) {
      continue;
    }
    const Trial::Blaming inner_scope(trial, packet.bytes);
    for (const auto& [offset, data] : packet.frames.crypto) {
      const auto added = stream.add(offset, data);
      if (!added && added.error().code == ErrorCode::crypto_buffer_exceeded) return;
      const bool may_repeat = offset < end;
      if (!data.empty()) end = std::max(end, offset + data.size());
      if (may_repeat &&
          !trial.check(judges::judge_repeated_crypto(sender, level, added.has_value()).verdict))
        return;
    }
  }
  int hellos_left = has_hello_retry_request(exchange) ? 2 : 1;
  for (wire::Reader messages(stream.contiguous());
       const auto message = wire::next_message(messages);) {
    if (!trial.check(judges::judge_message(*message, level, sender).verdict)) continue;
    for (const judges::Judged& one : judges::judge_hello(*message, sender, *newest->spec))
      trial.check(one.verdict);
    if (level == PacketType::initial ? --hellos_left == 0
                                     : message->type == wire::MessageType::finished) {
      const bool is_last = end == stream.contiguous().size() - messages.rest().size();
      trial.check(judges::judge_end_of_level(sender, level, is_last));
      return;
    }
  }
}

}  // namespace quicvet::check
