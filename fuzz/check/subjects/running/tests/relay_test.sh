#!/usr/bin/env bash
# With 5% loss and 30 ms of jittered delay each way, a real server and a real client get no new finding.
# Argument: the quicvet program.
# shellcheck source=fuzz/check/subjects/running/tests/peers.sh
source "$(dirname "$0")/peers.sh"
use_ngtcp2 server
# Its one group calls for a HelloRetryRequest in every handshake.
start_ngtcp2_server -q --groups=-GROUP-ALL:+GROUP-SECP384R1
server=$port port=$(free_port)
listen python3 "$peers_folder/relay.py" "$port" "$server"
exits 0 "$1" check --connect "127.0.0.1:$port" --only handshake,key_update,frames,delivery,tls,transport --known "$known" --time 0.01
found known coalesced-after-forgery
found pass parameters-invalid invalid-frame-closes legal-packets-accepted early-keys-discarded

use_ngtcp2 client
exits 0 "$1" check --client "python3 -IS $peers_folder/relay.py 0 {port} gtlsclient -q {host} RELAY {url}" \
  --only key_update,tls,transport --known "$known" --time 0.01
found pass key-update-followed forgery-ignored lost-crypto-repeated
# This client sends its close once, so any one of them may be lost.
holds jq -e 'any(.rules[]; (.id | test("server-authenticated|limits-enforced")) and .status == "pass")' \
  quicvet-out/report.json
