#!/usr/bin/env bash
# Caddy has its known findings and no other. Its quic-go goes with the system, not with its release.
# Argument: the quicvet program.
# shellcheck source=fuzz/check/subjects/running/tests/peers.sh
source "$(dirname "$0")/peers.sh"
use_caddy
start_caddy
exits 0 "$1" check --connect "localhost:$port" --known "$known" --time 0.01
warned 'ALPN +h3'
found known invalid-initial-dropped zero-rtt-replay-refused
found pass handshake-completes invalid-frame-closes legal-packets-accepted vn-written no-crash
found pass limits-enforced path-challenge-answered
