// Judges of a server that has not validated its client's address yet (RFC 9000 section 8).
#pragma once

#include "fuzz/check/judges/exchange.h"
#include "fuzz/check/judges/trial.h"

namespace quicvet::check {

// `answered` is whether it sent CRYPTO data or a Retry.
void judge_small_first_datagram(Trial& trial, bool answered);
void judge_damaged_token(Trial& trial, const Exchange& exchange);
// The client has sent nothing but Initials to an ID of its own making.
bool is_amplified(const Exchange& exchange);
void judge_amplification(Trial& trial, const Exchange& exchange);

}  // namespace quicvet::check
