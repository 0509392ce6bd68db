// The judges of CRYPTO data and of the TLS messages in it (RFC 9001 sections 4, 6 and 8).
#pragma once

#include "fuzz/judges/demand.h"
#include "lib/wire/tls.h"
#include "lib/wire/version_table.h"

namespace quicvet::judges {

// These bind a receiver.
extern const Rule kInvalidTlsCloses;
extern const Rule kSessionIdRefused;

// Of CRYPTO data at offsets that `sender` has sent before.
Judged judge_repeated_crypto(Role sender, PacketType level, bool is_unchanged);
// `is_last` is whether nothing follows the message after which the keys change.
Verdict judge_end_of_level(Role sender, PacketType level, bool is_last);
// Whether QUIC allows the message at all, and at `level`.
Judged judge_message(const wire::HandshakeMessage& message, PacketType level, Role sender);

// What is known of the ClientHello.
struct KnownHello {
  std::optional<Buffer> session_id = {};
  // RFC 9001 section 8.1 lets two ends agree on their protocol in another way.
  bool uses_alpn = false;
  Buffer protocols = {};  // Empty if they are not known.
};
// Of a ClientHello, a ServerHello or EncryptedExtensions, but not of its transport parameters.
std::vector<Judged> judge_hello(const wire::HandshakeMessage& message, Role sender,
                                const VersionSpec& spec, const KnownHello& known = {});
// Nothing unless it is one of those three, and parses.
std::optional<Bytes> extensions_of(const wire::HandshakeMessage& message);

}  // namespace quicvet::judges
