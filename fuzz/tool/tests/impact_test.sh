#!/usr/bin/env bash
# What matters comes first, a finding has a short name, and --fail-on tolerates the milder kinds.
# Arguments: the quicvet program and the misbehaving adapter.
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$(dirname "$0")/assertions.sh"
quicvet=$1 odd=$2
cd "$scratch"
export ASAN_OPTIONS=symbolize=0

run() { MISBEHAVE=$1 "$quicvet" "${@:2}" --adapter "$odd"; }
check() { run "$1" check --time 0.01 "${@:2}"; }
reported() { jq -e "$1" quicvet-out/report.json >/dev/null || fail "not true of the report: $1"; }
# In the order in which a file first has them.
order_in() { grep -oE 'no-crash|header-(fields|refused)' "$1" | awk '!seen[$0]++' | xargs; }

# The battery meets the crash last.
exits 1 check lenient,v2,crash
for report in stdout quicvet-out/{report.json,report.html,summary.md,junit.xml}; do
  holds test "$(order_in "$report")" = 'no-crash header-fields header-refused'
done
reported '[.summary[].impact] == ["crash", "interop", "strictness"]'
holds test "$(tail -n 5 stdout | cut -d ' ' -f 1 | xargs)" = 'impact crash interop strictness 3'
holds test "$(tail -n 5 stdout | wc -L)" -le 120
holds test "$(grep -c quicvet-out/findings stdout)" = 1 # The crash's log.
holds test "$(grep -o '<h2>[^<]*' quicvet-out/report.html | head -3 | xargs)" = \
  '<h2>Summary <h2>What it speaks <h2>Findings'
cp quicvet-out/report.html first.html
exits 0 "$quicvet" report
holds cmp first.html quicvet-out/report.html

# A name from the table stays good after a later run, and its start is enough.
exits 1 check v2,lenient --out 'other place'
name=$(awk '$1 == "interop" { print $2 }' stdout)
exits 0 check none --out 'other place'
exits 1 run v2 replay "$name" --out 'other place'
said stack.header-fields
exits 0 run none replay "$name" --out 'other place'
exits 0 run v2 keep header-f --out 'other place' --corpus kept
said "Kept as kept/adapters/.*/header/regressions/$name\$"
said 'It fails at present: stack.header-fields'
exits 2 run v2 replay header- --out 'other place'
warned "may be any of .*$name"
exits 2 run v2 replay "$name" --out nowhere
warned 'no finding in nowhere has that name'
exits 2 "$quicvet" replay "$name" --adapter template --out 'other place'
warned 'is a finding of something else'
exits 2 run v2 keep header --name no-file

exits 1 check lenient,v2 --fail-on interop
reported '[.summary[] | [.status, .impact]] == [["finding", "interop"], ["tolerated", "strictness"]]'
exits 0 check lenient,v2 --fail-on attack
said '^interop +header-fields-[0-9a-f]+ +\(tolerated\)'
said '^0 findings, 2 tolerated'
reported '.verdict == "passed" and (.rules[] | select(.id == "stack.header-fields").status) == "tolerated"'
holds test "$(grep -c '<failure' quicvet-out/junit.xml)" = 0
exits 1 check v2,crash --fail-on crash
exits 0 run v2 replay --corpus kept --fail-on attack
exits 1 run v2 replay --corpus kept --fail-on interop
exits 2 check none --fail-on bad
warned 'takes crash, attack, interop or strictness'
exits 2 "$quicvet" gate --fail-on crash
warned 'fail-on needs one of'
