// Judges of what a client does on a VN packet or a Retry, which anyone can send.
#pragma once

#include "fuzz/check/judges/exchange.h"
#include "fuzz/check/judges/trial.h"
#include "props/rules/negotiation/packet_rules.h"

namespace quicvet::check {

// Such a packet, as the exchange stood when it came.
struct Arrival {
  Buffer packet;
  const rules::Discard* discard;  // Null if the client is to follow it.
  std::string words;
  std::size_t place;  // Among the exchange's datagrams.
  // The client's last datagram, its last Initial with CRYPTO data, and its ClientHello.
  Bytes sent;
  const SentPacket* initial;
  Buffer hello;
};

// Of a packet that reaches the client next. The client has sent a long header; before a Retry, an
// Initial that opened.
Arrival negotiation_arrives(const Exchange& exchange, Buffer packet);
Arrival retry_arrives(const Exchange& exchange, Buffer packet);

// Of a packet that it was to discard. `reaction` is what it did instead, if that does not show in
// its state.
bool judge_discard(Trial& trial, const Exchange& exchange, const Arrival& arrival,
                   const char* reaction);
// The client was to follow the Retry, and has had time to.
void judge_after_retry(Trial& trial, const Exchange& exchange, const Arrival& arrival);

}  // namespace quicvet::check
