// Judges of second connections: tickets, 0-RTT and tokens, in the same version and in another.
#pragma once

#include "fuzz/check/judges/exchange.h"
#include "fuzz/check/judges/trial.h"

namespace quicvet::check {

// The client holds a ticket of another version than that of its first flight.
void judge_resuming_client(Trial& trial, const Exchange& exchange);
// The handshake is complete, and its client had a ticket of version `issued`.
void judge_resuming_server(Trial& trial, const Exchange& exchange, Version issued, bool had_retry);

struct Token {
  const VersionSpec* issued;
  Buffer value;
  Buffer retry_id = {};  // Of a Retry's token: the ID that came with it.
  bool is_of_retry = false;
};
// Of a server that takes the token in the version that issued it, or has taken it in `other`.
void judge_token(Trial& trial, const Token& token, Version other, bool admitted_in_other);

// Of a server that was sent a 0-RTT packet, if it rejected early data.
void judge_rejected_early_data(Trial& trial, const Exchange& exchange);
// Of a server that accepts early data with a ClientHello that is new to it.
void judge_replayed_early_data(Trial& trial, bool was_accepted);
// Of a client whose early data was rejected, and which was then allowed no bidirectional stream.
void judge_rejected_streams(Trial& trial, const Exchange& exchange);

}  // namespace quicvet::check
