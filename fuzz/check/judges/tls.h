// Judges of the TLS in a connection.
#pragma once

#include "fuzz/check/judges/exchange.h"
#include "fuzz/check/judges/trial.h"
#include "fuzz/judges/tls.h"
#include "props/rules/tls_numbers.h"

namespace quicvet::check {

// The rule by which a handshake must complete.
extern const Rule kLegalHelloAccepted;
extern const Rule kLostCryptoRepeated;
// The rule by which a connection must end.
using judges::kSessionIdRefused;
extern const Rule kOldTlsRefused;
using judges::kInvalidTlsCloses;
extern const Rule kOldLevelCloses;
extern const Rule kUnreadCryptoCloses;
extern const Rule kCertificateChecked;
extern const Rule kServerAuthenticated;
extern const Rule kProtocolSuitsVersion;

// The name of HTTP/3 in a version, and that which it has in others (RFC 9114 section 3.2,
// RFC 9369 section 7, draft-ietf-quic-http-29 section 3.1).
std::string http3_of(Version version);
std::string foreign_http3(Version version);

// Of a client's first ClientHello, and of that after a VN packet.
void judge_client_hello(Trial& trial, Version version, Bytes hello);
void judge_hello_after_negotiation(Trial& trial, Version version, Bytes hello);
// Of all the CRYPTO frames that `sender` sent at `level`, repeated ones too.
void judge_sent_tls(Trial& trial, const Exchange& exchange, Role sender, PacketType level);

}  // namespace quicvet::check
