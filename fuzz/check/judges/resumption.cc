#include "fuzz/check/judges/resumption.h"

#include "fuzz/check/judges/contents.h"
#include "props/rules/tls_numbers.h"

namespace quicvet::check {
namespace {

const Rule kClientKeepsToVersion("stack.ticket-kept-to-version");
const Rule kTicketChecked("stack.ticket-version-checked");
const Rule kEarlyDataRead("stack.zero-rtt-read");
const Rule kTokenChecked("stack.token-version-checked");
const Rule kRetryTokenChecked("stack.retry-token-version");
const Rule kRejectedDropped("stack.rejected-zero-rtt-dropped");
const Rule kRejectedStreamsReset("stack.rejected-streams-reset");
const Rule kReplayRefused("stack.zero-rtt-replay-refused");

bool has_acknowledged_early_data(const Exchange& exchange) {
  return exchange.last_where([&](const SentPacket& one) {
    return one.type == PacketType::zero_rtt && exchange.acknowledgment_of(one);
  }) != nullptr;
}

}  // namespace

void judge_resuming_client(Trial& trial, const Exchange& exchange) {
  const bool offers =
      has_extension(exchange, Role::client, PacketType::initial, tls::kPreSharedKey);
  const char* const used = offers ? "ticket" : "token";
  trial.check(
      kClientKeepsToVersion
          .expect(!offers && exchange.packets().front().token.empty(), "the client used its ", used)
          .in_case(used, "-in-other-version"));
}

void judge_resuming_server(Trial& trial, const Exchange& exchange, Version issued, bool had_retry) {
  // Only the last hello counts, since a HelloRetryRequest says nothing of the ticket.
  const Buffer hellos = exchange.crypto_stream(Role::server, PacketType::initial);
  if (exchange.packets().front().spec->number != issued &&
      exchange.state(Role::client).version != issued &&
      has_extension(exchange, Role::client, PacketType::initial, tls::kPreSharedKey)) {
    trial.check(kTicketChecked
                    .expect(!extension_of(last_message_of(hellos), tls::kPreSharedKey),
                            "the server accepted the ticket")
                    .in_case("ticket-in-other-version"));
  }
  const SentPacket* const early = exchange.last(Role::client, PacketType::zero_rtt);
  if (early && !had_retry &&
      has_extension(exchange, Role::server, PacketType::handshake, tls::kEarlyData)) {
    trial.expect(kEarlyDataRead, has_acknowledged_early_data(exchange),
                 "the server did not acknowledge a 0-RTT packet");
  }
}

void judge_token(Trial& trial, const Token& token, Version other, bool admitted_in_other) {
  trial.expect(token.is_of_retry ? kRetryTokenChecked : kTokenChecked, !admitted_in_other,
               "the server took a token of ", token.issued->number, " in ", other);
}

void judge_rejected_early_data(Trial& trial, const Exchange& exchange) {
  const SentPacket* const early = exchange.last(Role::client, PacketType::zero_rtt);
  if (!early || !has_whole_hello(exchange, Role::server, PacketType::handshake) ||
      has_extension(exchange, Role::server, PacketType::handshake, tls::kEarlyData)) {
    return;
  }
  trial.check(kRejectedDropped
                  .expect(!has_acknowledged_early_data(exchange),
                          "the server rejected early data, and acknowledged a 0-RTT packet")
                  .in_case("rejected-early-data"));
}

void judge_replayed_early_data(Trial& trial, bool was_accepted) {
  trial.expect(kReplayRefused, !was_accepted,
               "the server accepted early data with a ClientHello that it had answered before");
}

void judge_rejected_streams(Trial& trial, const Exchange& exchange) {
  const bool goes_on = has_sent_frame(exchange, Role::client, FrameType::stream,
                                      [](const FrameField& id) { return id.number % 4 == 0; });
  trial.check(
      kRejectedStreamsReset
          .expect(
              !goes_on,
              "after its early data was rejected, the client sent on a stream beyond the new limit")
          .in_case("rejected-early-data"));
}

}  // namespace quicvet::check
