#include "fuzz/check/judges/address_validation.h"

#include "fuzz/check/judges/contents.h"
#include "fuzz/check/judges/server_answers.h"

namespace quicvet::check {

namespace {

const Rule kDamagedTokenRefused("stack.retry-token-checked");
const Rule kAmplificationLimited("stack.amplification-limit");

}  // namespace

void judge_small_first_datagram(Trial& trial, bool answered) {
  trial.check(kOnlyInitialsStart.expect(!answered, "a ClientHello in 1199 bytes was not dropped")
                  .in_case("small-initial"));
}

// A server may take it for no token at all, but then claims no Retry.
void judge_damaged_token(Trial& trial, const Exchange& exchange) {
  const Buffer list = parameters_of(exchange, Role::server);
  const auto sent = wire::parse_transport_parameters(list, Role::server);
  trial.expect(kDamagedTokenRefused, !sent || !sent->retry_scid,
               "the server took a Retry token with one bit changed");
}

bool is_amplified(const Exchange& exchange) {
  std::size_t received = 0;
  std::size_t sent = 0;
  for (const Datagram& datagram : exchange.datagrams()) {
    if (datagram.end == Role::server)
      (datagram.is_delivered ? received : sent) += datagram.bytes.size();
  }
  return sent > 3 * received;
}

void judge_amplification(Trial& trial, const Exchange& exchange) {
  trial.expect(kAmplificationLimited, !is_amplified(exchange),
               "the server sent more than three times the bytes that it got");
}

}  // namespace quicvet::check
