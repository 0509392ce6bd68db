#!/usr/bin/env bash
# quicvet check, as a user meets it. Arguments: the quicvet program, the misbehaving adapter, and a
# shared object that is no adapter.
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$(dirname "$0")/../../tool/tests/assertions.sh"
quicvet=$1 odd=$2 other=$3
cd "$scratch"

check() { MISBEHAVE=$1 "$quicvet" check --adapter "$odd" --time 0.01 "${@:2}"; }
reported() { jq -e "$1" quicvet-out/report.json >/dev/null || fail "not true of the report: $1"; }
rule() { reported ".rules[] | select(.id == \"$1\") | .status == \"$2\""; }
known() { echo "{\"format\": 1, \"findings\": [$1]}" >known.json; }

# What an adapter lacks is skipped, and generated cases follow the battery.
exits 0 "$quicvet" check --adapter template --time 0.01
holds test "$(wc -l <"$scratch/stdout")" = 1
exits 0 "$quicvet" check --adapter template --time 0.01 --verbose
said '^pass +stack.header-fields'
said '^skipped +stack.retry-tag'
battery=$(jq '.targets[0].executions' quicvet-out/report.json)
reported '.format == 1 and (.targets | map(.name)) == ["header"]'
for seconds in 1 4 16; do
  exits 0 "$quicvet" check --adapter template --time "$seconds"
  (($(jq '.targets[0].executions' quicvet-out/report.json) == battery)) || break
done
reported ".targets[0].executions > $battery"

# A finding's input is saved, and the command that it prints fails in the same way.
exits 1 check v2,chatter
rule stack.header-fields finding
holds test "$(grep -c $'\033' "$scratch/stderr")" = 0
holds test -f "quicvet-out/$(jq -r '.targets[0].findings[0].input' quicvet-out/report.json)"
reported '.targets[0].findings[0].input | contains("..") | not'
exits 1 env MISBEHAVE=v2 bash -c "$(jq -r '.targets[0].findings[0].reproduce' quicvet-out/report.json)"
said 'stack.header-fields'

# The cases after a crash, an exit or a hang still run.
for trouble in crash exit hang; do
  exits 1 check "$trouble,late"
  rule "stack.no-${trouble/exit/crash}" finding
  rule stack.header-fields finding
  input=$(jq -r '.targets[0].findings[] | select(.kind != "rule").input' quicvet-out/report.json)
  holds test "$(cat "quicvet-out/$input")" = ABCDEFG
done
# The log of the hang says where it is.
holds grep -qE '^ *#[0-9]+ .* in ' "quicvet-out/$input.log"

# A known finding fails no run and hides no other; one that has gone is reported.
known '{"rule": "stack.header-fields", "match": "expected v2", "reason": "v2 is on its way"}'
exits 0 check v2 --known known.json
rule stack.header-fields known
said 'v2 is on its way'
exits 1 check v2,late --known known.json
reported '.targets[0].findings | length == 1 and (.[0].message | contains("destination ID"))'
exits 0 check none --known known.json
said 'no longer occurs: stack.header-fields'
reported '.stale | length == 1'
sed 's/on its way/überfällig/' known.json | iconv -f UTF-8 -t UTF-16 >wide.json
exits 0 check v2 --known wide.json
said 'v2 is überfällig'

refused() {
  exits 2 "${@:2}"
  warned "$1"
}
known '{"rule": "stack.header-fields"}'
refused 'entry 1 has no "reason"' check none --known known.json
known '{"rule": "a", "reason": "b", "mtach": "c"}'
refused 'unknown field "mtach"' check none --known known.json
echo '{"format": 2, "findings": []}' >known.json
refused 'has format 2' check none --known known.json
echo 'stack.header-fields' >known.json
refused 'is not JSON' check none --known known.json

refused 'interface version 99' check future
refused 'returned null' check null
refused 'no function to check' check nothing
refused 'cannot load' check load
refused 'cannot be paired' check none --server template
refused 'does not export quicvet_get_adapter' "$quicvet" check --adapter "$other"
refused 'known.json is no adapter' "$quicvet" check --adapter known.json
refused 'no such file' "$quicvet" check --adapter ./missing.so
refused 'This build has: .*template' "$quicvet" check --adapter missing
