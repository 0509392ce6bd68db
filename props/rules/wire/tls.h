// Rules for the TLS messages in a CRYPTO stream.
#pragma once

#include "props/model/versions.h"
#include "props/rules/rule.h"

namespace quicvet::rules {

// The ALPN names that EncryptedExtensions is taken to answer: "h3" and "hq-interop".
Bytes offered_protocols();

// Any bytes: each whole message parses and is judged as in the model, and writes back.
Verdict messages_agree(Bytes stream, const model::Version& version);

}  // namespace quicvet::rules
