#!/usr/bin/env bash
# The command works with an old or a restricted libcrypto, and refuses to work with a wrong one.
# Arguments: the quicvet program and altered_libcrypto.
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$(dirname "$0")/../../tool/tests/assertions.sh"
quicvet=$1
cp "$2" "$scratch/altered.so" # LD_PRELOAD cannot name a path with a space.

with() { LD_PRELOAD=$scratch/altered.so LIBCRYPTO_CHANGE=$1 "$quicvet" "${@:2}"; }

exits 0 with nothing vectors --out "$scratch/right"
holds test ! -s "$scratch/stderr"
holds grep -q CHACHA20 "$scratch/right/packet_protection.json"

exits 0 with no-restart vectors --out "$scratch/old"
holds diff -r "$scratch/right" "$scratch/old"

restricted() { with fips "$@"; }
# shellcheck source=fuzz/selftest/tests/without_chacha20.sh
source "$(dirname "$0")/without_chacha20.sh"

exits 0 with lacks:AES-128-CCM vectors --out "$scratch/fewer"
warned 'left out.*: TLS_AES_128_CCM_SHA256$'
holds diff <(cases_without TLS_AES_128_CCM_SHA256 "$scratch/right") <(cases_without none "$scratch/fewer")

while read -r change failure; do
  exits 2 with "$change" vectors --out "$scratch/wrong"
  warned "libcrypto \(OpenSSL.*fails $failure"
  holds test ! -e "$scratch/wrong"
done <<'END'
wrong:hmac-32 16 .*the client's Initial keys \(RFC 9001 appendix A\)
wrong:hmac-48 1 .*SHA-384
wrong:AES-128-GCM 4 .*the server's Initial packet
wrong:AES-128-ECB 5 .*the server's Initial packet
wrong:AES-256-GCM 1 .*the AEAD of TLS_AES_256_GCM_SHA384
wrong:AES-256-ECB 1 .*the header protection of TLS_AES_256_GCM_SHA384
wrong:AES-128-CCM 1 .*the AEAD of TLS_AES_128_CCM_SHA256
wrong:ChaCha20-Poly1305 4 .*the ChaCha20-Poly1305 packet
wrong:ChaCha20 4 .*the ChaCha20-Poly1305 packet
any-tag 9 .*the server's Initial packet
lacks:AES-128-GCM 8 .*EVP_CIPHER_fetch
END

# The verbs that judge are refused too.
exits 2 with wrong:hmac-32 check --adapter template --out "$scratch/out"
warned 'known answers'
exits 2 with wrong:hmac-32 inspect "$captures/ngtcp2-draft29.pcap"
warned 'known answers'
