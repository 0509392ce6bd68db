#!/usr/bin/env bash
# A shipped adapter's battery finds exactly what its stack's file of known findings lists.
# Arguments: the quicvet program, the adapter's name and the stack's release. Skipped for a release
# without such a file.
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$(dirname "$0")/../../tool/tests/assertions.sh"
known=$(dirname "$0")/../$2/known-$3.json
[[ -f $known ]] || exit 77

exits 0 "$1" check --adapter "$2" --known "$known" --time 0.01 --out "$scratch/out"
holds jq -e '.stale == [] and any(.rules[]; .status == "known")' "$scratch/out/report.json"
