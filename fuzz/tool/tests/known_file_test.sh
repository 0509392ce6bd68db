#!/usr/bin/env bash
# What --write-known writes and keeps, and what a later run is held to.
# Arguments: the quicvet program, the misbehaving adapter and the faulty one.
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$(dirname "$0")/assertions.sh"
quicvet=$1 odd=$2 faulty=$3
cd "$scratch"

run() { MISBEHAVE=$1 "$quicvet" "${@:2}" --adapter "$odd"; }
check() { run "$1" check --time 0.01 "${@:2}"; }
reported() { jq -e "$1" quicvet-out/report.json >/dev/null || fail "not true of the report: $1"; }
written() { jq -e "$1" known.json >/dev/null || fail "not true of $(cat known.json): $1"; }
edit() { jq "$1" known.json >edited.json && cat edited.json >known.json; }

# One cause is one entry, which still fails the run on a further fixed case.
exits 1 check v2,late --write-known known.json
written '.findings | length == 1 and (.[0].also | length) == 1'
exits 0 check v2,late --known known.json
said '^0 findings, 1 known'
edit '.findings[0].reason = "bug 812"'
exits 1 check late --write-known known.json
written '[.findings[] | [.reason, .also]] == [["bug 812", null]]'
exits 1 check v2,late --known known.json

# It holds with generated cases, which show its rule under other names.
rm known.json
exits 1 check v2 --write-known known.json
for seconds in 0.5 2 8 32; do
  exits 0 run v2,oddsize check --known known.json --time $seconds
  jq -e 'any(.targets[].known[]; .battery | not)' quicvet-out/report.json >/dev/null && break
done
reported '[.targets[].known[].battery] | .[0] and (.[1] | not)'
exits 0 run v2,oddsize keep header "quicvet-out/$(jq -r '.targets[0].known[1].input' quicvet-out/report.json)" \
  --name odd-size --corpus kept
exits 1 check v2,oddsize --known known.json --corpus kept

# Nothing is lost: not the link, a key, or what this run cannot judge.
mkdir real
echo '{"team": {"ask": "Ann"}, "format": 1, "findings": [
  {"rule": "stack.retry-tag", "reason": "not reached"},
  {"rule": "stack.amplification-limit", "reason": "of a running server"},
  {"rule": "stack.header-parses", "subjects": ["adapter a-to-b"], "reason": "of a pair"},
  {"rule": "stack.header-refused", "case": "rare", "battery": false, "reason": "generated"},
  {"rule": "stack.of-a-later-release", "reason": "unknown"},
  {"rule": "stack.header-fields", "reason": "mended"}]}' >real/known.json
ln -sf real/known.json known.json
for option in '' --known=known.json; do
  exits 0 check none --write-known known.json $option
  holds test -L known.json
  written '.team.ask == "Ann"'
  written '[.findings[].reason] == ["not reached", "of a running server", "of a pair", "generated", "unknown"]'
done
ln -s real/new.json dangling.json
exits 0 check none --write-known dangling.json
holds test -L dangling.json -a -f real/new.json

# A stack that speaks less, or reaches fewer rules, than the file records.
rm known.json
exits 1 check v2 --write-known known.json
exits 2 check onlyv1 --known known.json
warned 'the stack has lost v2 from its versions'
reported '.verdict == "error" and .stale == []'
exits 2 run onlyv1 replay --known known.json --corpus kept
exits 0 check onlyv1 --known known.json --write-known known.json
warned 'warning: .*has lost v2'
written '.findings | length == 1'
exits 0 check onlyv1 --known known.json
exits 0 check none --known known.json
edit '.tested_when_written.adapter.rules += ["stack.retry-tag", "stack.of-a-later-release"]'
exits 2 check none --known known.json
warned 'no longer tested: stack.retry-tag\. '
edit '.tested_when_written |= {server: .adapter}'
exits 0 check none --known known.json
edit '.tested_when_written.server.rules = 1'
exits 2 check none --known known.json
warned '"rules" is no list of strings'

# A kept input does not pass in another version. Wrapped, the faulty stack speaks only v1.
printf '\0\1\0\0' >in-v2
printf '\0\0\1\0' >with-switch
printf '\0\0\0\0' >in-v1
with_v1() { WRAPPED=$faulty "$quicvet" "$@" --adapter "$odd"; }
exits 0 "$quicvet" replay handshake in-v1 in-v2 with-switch --adapter "$faulty"
exits 0 with_v1 replay handshake in-v1
exits 2 with_v1 replay handshake with-switch
warned 'it is for a switch from v1'
exits 0 "$quicvet" keep handshake in-v2 --name v2 --corpus versions --adapter "$faulty"
said 'It passes at present'
exits 2 with_v1 replay --corpus versions
warned 'regressions/v2 cannot run: it is for v2, which the stack does not speak'
exits 2 with_v1 replay handshake --corpus versions
