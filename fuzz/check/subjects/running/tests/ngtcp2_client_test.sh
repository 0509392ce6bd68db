#!/usr/bin/env bash
# ngtcp2's client shows what its adapter does.
# Argument: the quicvet program.
# shellcheck source=fuzz/check/subjects/running/tests/peers.sh
source "$(dirname "$0")/peers.sh"
use_ngtcp2 client
exits 0 "$1" check --client "gtlsclient -q $both --session-file={dir}/session --tp-file={dir}/parameters {host} {port} {url}" \
  --only handshake,tls,transport --known "$known" --time 0.01
warned 'on a VN packet +tries v2'
found known coalesced-after-forgery vn-empty-ignored vn-after-retry-ignored discarded-is-harmless
found pass vn-validated retry-followed retry-invalid-ignored version-information-malformed
found pass server-authenticated rejected-streams-reset protocols-afresh address-kept version-kept
