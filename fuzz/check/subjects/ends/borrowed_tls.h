// The TLS with which quicvet is the peer of an adapter's end. It needs no TLS library: the hellos
// and the certificates come from the adapter's other end, and the secrets from the key log. quicvet
// puts in its own transport parameters and redoes the signature and the Finished, so only the
// subject's own checks can refuse what a case has changed.
#pragma once

#include "fuzz/check/cases/route.h"
#include "fuzz/check/player/end.h"
#include "fuzz/check/player/tls.h"

namespace quicvet::check {

// `lender` has the role of `setup`, and starts or accepts connections in `version`. `subject` must
// outlive the result. The application protocol stays the lender's. The `error` is set if the lender
// does not give what is needed.
std::unique_ptr<Tls> borrow_tls(TlsSetup setup, const VersionSpec& version,
                                std::unique_ptr<End> lender, const End& subject);

}  // namespace quicvet::check
