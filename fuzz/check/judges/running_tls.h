// Judges of the TLS in running servers and clients. Some serve adapters too.
#pragma once

#include "fuzz/check/judges/exchange.h"
#include "fuzz/check/judges/trial.h"
#include "props/rules/tls_numbers.h"

namespace quicvet::check {

// The rule by which a handshake must complete.
extern const Rule kLegalHelloAccepted;
extern const Rule kLostCryptoRepeated;
// The rule by which a connection must end.
extern const Rule kSessionIdRefused;
extern const Rule kOldTlsRefused;
extern const Rule kInvalidTlsCloses;
extern const Rule kOldLevelCloses;
extern const Rule kUnreadCryptoCloses;
extern const Rule kCertificateChecked;
extern const Rule kServerAuthenticated;
extern const Rule kProtocolSuitsVersion;

// Whether the first message that `sender` sent at `level` is whole, and whether it has that.
bool has_whole_hello(const Exchange& exchange, Role sender, PacketType level);
bool has_extension(const Exchange& exchange, Role sender, PacketType level, std::uint16_t type);
bool has_hello_retry_request(const Exchange& exchange);
// The ALPN names in a ClientHello or in EncryptedExtensions.
std::vector<std::string> protocols_in(Bytes message);
// The name of HTTP/3 in a version, and that which it has in others (RFC 9114 section 3.2,
// RFC 9369 section 7, draft-ietf-quic-http-29 section 3.1).
std::string http3_of(Version version);
std::string foreign_http3(Version version);

// Of a client's first ClientHello, and of that after a VN packet.
void judge_client_hello(Trial& trial, Version version, Bytes hello);
void judge_hello_after_negotiation(Trial& trial, Version version, Bytes hello);
// Of all the CRYPTO frames that `sender` sent at `level`, repeated ones too.
void judge_sent_tls(Trial& trial, const Exchange& exchange, Role sender, PacketType level);

// Of a server that was sent a 0-RTT packet, if it rejected early data.
void judge_rejected_early_data(Trial& trial, const Exchange& exchange);
// Of a server that accepts early data with a ClientHello that is new to it.
void judge_replayed_early_data(Trial& trial, bool was_accepted);
// Of a client whose early data was rejected, and which was then allowed no bidirectional stream.
void judge_rejected_streams(Trial& trial, const Exchange& exchange);

}  // namespace quicvet::check
