#!/usr/bin/env bash
# tshark has exactly the known findings of its release. Argument: quicvet.
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$(dirname "$0")/../../../../tool/tests/assertions.sh"

release=$(tshark --version 2>/dev/null | sed -En '1s/[^0-9]*([0-9]+\.[0-9]+).*/\1/p') || true
known=$(dirname "$0")/../known/tshark-$release.json
if [[ ! -f $known ]]; then
  echo "tshark is not installed, or no findings are listed for its release '$release'"
  exit 77
fi
exits 0 "$1" check --known "$known" --time 0.1 --reader-timeout 120 --out "$scratch/out" \
  --reader 'tshark -n -r {capture} -T fields -e tls.handshake.extensions_server_name'
holds jq -e '.stale == [] and .targets[0].executions > 2000' "$scratch/out/report.json"
