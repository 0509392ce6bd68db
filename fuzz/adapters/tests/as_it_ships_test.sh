#!/usr/bin/env bash
# What `check` says of a sound stack that cannot be configured at will, or whose adapter is wrong.
# Arguments: the quicvet program, and the adapter of the faulty stack.
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$(dirname "$0")/../../tool/tests/assertions.sh"
quicvet=$1 adapter=$2
cd "$scratch"

check() { QUICVET_TEST_FAULTS=$1 "$quicvet" check --adapter "$adapter" --time 0.01; }

exits 0 check fixed_versions
warned 'create. refused these'
warned 'a server of \['
holds jq -e '[.rules[] | select(.status == "pass")] | length > 90' quicvet-out/report.json

exits 2 check reports_open_after_close
warned 'adapter is wrong'
holds jq -e '[.targets[].findings[]] == []' quicvet-out/report.json
