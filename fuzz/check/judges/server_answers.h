// Judges of what a server does with a datagram that belongs to no connection, and of its two
// stateless answers, whether a function or an endpoint made them.
#pragma once

#include <functional>

#include "fuzz/check/cases/capabilities.h"
#include "fuzz/check/judges/trial.h"
#include "lib/wire/invariants.h"

namespace quicvet::check {

extern const Rule kOnlyInitialsStart;

// `draws_negotiation` asks the server about another datagram, as a control.
void judge_negotiation_choice(Trial& trial, const Capabilities& server, Bytes datagram,
                              bool answered, const std::function<bool(Bytes)>& draws_negotiation);
// `admitted` says that the server went on to remove packet protection, or sent a Retry.
void judge_admission(Trial& trial, const Capabilities& server, Bytes datagram, bool admitted);

void judge_version_negotiation(Trial& trial, Bytes answer, const wire::LongHeader& question,
                               const std::vector<Version>& offered);
// Returns whether `answer` is a Retry for `question` that a client would follow.
bool judge_retry(Trial& trial, Bytes answer, const wire::LongHeader& question);
// Of such a Retry, whose writer was given its ID and token.
void judge_retry_content(Trial& trial, Bytes answer, Bytes new_id, Bytes token);

}  // namespace quicvet::check
