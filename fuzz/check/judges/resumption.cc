#include "fuzz/check/judges/resumption.h"

#include "props/rules/tls_numbers.h"

namespace quicvet::check {
namespace {

const Rule kClientKeepsToVersion("stack.ticket-kept-to-version");
const Rule kTicketChecked("stack.ticket-version-checked");
const Rule kEarlyDataRead("stack.zero-rtt-read");
const Rule kTokenChecked("stack.token-version-checked");
const Rule kRetryTokenChecked("stack.retry-token-version");

}  // namespace

void judge_resumption(Trial& trial, const Exchange& exchange, const EndConfig& client,
                      Version issued, bool had_retry) {
  // A HelloRetryRequest says nothing of the ticket.
  const auto server_sent = [&](PacketType level, std::uint16_t extension) {
    const Buffer stream = exchange.crypto_stream(Role::server, level);
    return extension_of(level == PacketType::initial ? last_message_of(stream) : stream, extension)
        .has_value();
  };
  if (exchange.is_blind()) return;
  const bool offers =
      extension_of(exchange.crypto_stream(Role::client, PacketType::initial), tls::kPreSharedKey)
          .has_value();
  const char* const used = offers ? "ticket" : "token";
  if (client.original != issued && !client.misuse_ticket) {
    trial.check(kClientKeepsToVersion
                    .expect(!offers && exchange.packets().front().token.empty(),
                            "the client used its ", used)
                    .in_case(used, "-in-other-version"));
  } else if (client.original != issued && exchange.state(Role::client).version != issued &&
             offers) {
    trial.check(kTicketChecked
                    .expect(!server_sent(PacketType::initial, tls::kPreSharedKey),
                            "the server accepted the ticket")
                    .in_case("ticket-in-other-version"));
  }
  const SentPacket* const early = exchange.last(Role::client, PacketType::zero_rtt);
  if (early && !had_retry && server_sent(PacketType::handshake, tls::kEarlyData)) {
    trial.expect(kEarlyDataRead, exchange.acknowledgment_of(*early) != nullptr,
                 "the server did not acknowledge a 0-RTT packet");
  }
}

std::optional<bool> was_admitted(const Exchange& exchange) {
  if (exchange.is_blind()) return std::nullopt;
  return exchange.last_crypto(Role::server, PacketType::initial) != nullptr;
}

void judge_token(Trial& trial, const Token& token, Version other, bool admitted_in_other) {
  trial.expect(token.is_of_retry ? kRetryTokenChecked : kTokenChecked, !admitted_in_other,
               "the server took a token of ", token.issued->number, " in ", other);
}

}  // namespace quicvet::check
