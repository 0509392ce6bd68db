#!/usr/bin/env bash
# ngtcp2's server shows what its adapter does, with a Retry, a switch and a flight of several datagrams.
# Argument: the quicvet program.
# shellcheck source=fuzz/check/subjects/running/tests/peers.sh
source "$(dirname "$0")/peers.sh"
use_ngtcp2 server
make_certificate -newkey rsa:2048 -addext "nsComment=$(printf %02500d 0)"
# shellcheck disable=SC2086 # several options
start_ngtcp2_server -q --validate-addr $both
exits 0 "$1" check --connect "127.0.0.1:$port" --only handshake,key_update,delivery,tls,transport \
  --known "$known" --time 0.01
warned 'compatible switches +v1 to v2'
warned 'Retry +yes'
found known coalesced-after-forgery ticket-version-checked token-version-checked
found pass retry-tag original-keys-kept version-information-malformed legal-packets-accepted
found pass rejected-zero-rtt-dropped lost-crypto-repeated switch-address-checked version-kept
[[ $known != *-0.12.1.json ]] || found known key-update-followed parameters-extension
