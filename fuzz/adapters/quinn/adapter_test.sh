#!/usr/bin/env bash
# Whatever the release's own faults, the adapter drives it through all that an endpoint does.
# Argument: the quicvet program.
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$(dirname "$0")/../../tool/tests/assertions.sh"

exits 1 "$1" check --adapter quinn --time 0.01 --out "$scratch/out"
for rule in stack.{handshake-completes,traffic-keys,zero-rtt-read,key-update-followed} retry.authenticated; do
  # shellcheck disable=SC2016 # jq's variable
  holds jq -e --arg id "$rule" 'any(.rules[]; .id == $id and .status == "pass")' "$scratch/out/report.json"
done
