// What a server's two stateless answers must look like, whether a writer or an endpoint made them.
#pragma once

#include "fuzz/adapters/host/target.h"
#include "lib/wire/invariants.h"

namespace quicvet::adapters {

void judge_version_negotiation(Trial& trial, Bytes answer, const wire::LongHeader& question,
                               std::span<const Version> offered);
// Returns whether `answer` is a Retry for `question` that a client would follow.
bool judge_retry(Trial& trial, Bytes answer, const wire::LongHeader& question);

}  // namespace quicvet::adapters
