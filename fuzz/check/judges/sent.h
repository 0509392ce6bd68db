// Judges of what an end sends of its own accord.
#pragma once

#include "fuzz/check/cases/capabilities.h"
#include "fuzz/check/judges/exchange.h"
#include "fuzz/check/judges/trial.h"

namespace quicvet::check {

void judge_datagram(Trial& trial, const Exchange& exchange, const Datagram& datagram,
                    bool may_grease);
// Of the exchange's newest datagram. `resumes` says that its sender knows its peer from before.
void judge_sent_datagram(Trial& trial, const Exchange& exchange, bool resumes);

// The transport parameters that `sender` sent in a handshake.
void judge_sent_parameters(Trial& trial, const Exchange& exchange, const Pairing& stacks,
                           const EndConfig& sender, bool after_version_negotiation);

}  // namespace quicvet::check
