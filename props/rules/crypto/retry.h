// Rules for Retry packets.
#pragma once

#include "lib/crypto/retry.h"
#include "props/model/versions.h"
#include "props/rules/rule.h"

namespace quicvet::rules {

struct RetryCase {
  const model::Version* version = &model::versions()[0];
  Bytes original_dcid;
  crypto::Retry retry;
};

// It is written as in the model and verifies, or has an ID that is too long and is refused. It
// does not verify for another ID, in `other`, or with bit `place` changed; `place` also says how
// much room a writer lacks.
Verdict retry_agrees(const RetryCase& given, const model::Version& other, std::size_t place);

// Any bytes: the packet that they start with verifies only if it is a Retry with the model's tag.
Verdict retry_is_judged(Bytes datagram, Bytes original_dcid);

}  // namespace quicvet::rules
