#!/usr/bin/env bash
# What GnuTLS's system policy switches off is left out, and the rest is checked.
# Argument: the quicvet program.
# shellcheck source=fuzz/check/subjects/running/tests/peers.sh
source "$(dirname "$0")/peers.sh"
quicvet=$1
use_caddy
start_caddy

# under STATUS OVERRIDE...: only quicvet has that policy, and the server has none.
under() {
  printf '%s\n' '[overrides]' "${@:2}" >policy
  GNUTLS_SYSTEM_PRIORITY_FILE=$PWD/policy exits "$1" "$quicvet" check --connect "localhost:$port" \
    --only connection --known "$known" --time 0.01
}

under 0 'tls-disabled-cipher = CHACHA20-POLY1305' 'disabled-version = tls1.2' \
  'tls-disabled-group = GROUP-FFDHE2048' 'disabled-curve = x25519'
warned 'cipher suites +AES-128-GCM, AES-256-GCM$'
warned 'left out +X25519, FFDHE2048, CHACHA20-POLY1305, TLS 1.2 '
holds test "$(grep -c 'in .* cases\?, .*policy' "$scratch/stderr")" = 0
holds jq -e '.warnings | any(test("policy switches off X25519"))' quicvet-out/report.json
found skipped old-tls-refused
found pass legal-hello-accepted

under 2 'disabled-version = tls1.3'
warned 'leaves quicvet no TLS 1.3 handshake'
under 2 'tls-disabled-cipher = '{AES-128-GCM,AES-256-GCM,CHACHA20-POLY1305,AES-128-CCM}
warned 'leaves quicvet no TLS 1.3 handshake'
under 2 'tls-disabled-group = GROUP-'{X25519,SECP256R1,SECP384R1,SECP521R1}
warned 'leaves quicvet no TLS 1.3 handshake'
