#!/usr/bin/env bash
# A run that tested less than it should have never passes, by its exit status or in any report. The
# third argument is the build's libexec/quicvet.
# shellcheck source=fuzz/tool/tests/testing.sh
source "$(dirname "$0")/testing.sh"
add_targets sound other
ln -s "$3/adapter" "$libexec/adapter"
build_misbehaving odd.so

# The reports of the run, and those that `quicvet report` makes again.
verdict_is() {
  local again
  reported ".verdict == \"$1\""
  for again in true 'quicvet report'; do
    $again >/dev/null 2>&1 || fail "$again failed"
    if [[ $1 == passed ]]; then
      holds grep -q '^## quicvet: passed' quicvet-out/summary.md
    elif grep -w passed quicvet-out/{summary.md,report.html}; then
      fail "a report says so"
    fi
    [[ $1 != error && $1 != failed ]] || holds grep -q '<failure' quicvet-out/junit.xml
  done
}
passing_run() {
  exits 0 quicvet check --adapter template --time 0.01
  verdict_is passed
}

# Endpoints that cannot be created, beside a parser that works.
for verb in check fuzz gate; do
  MISBEHAVE=hollow exits 2 quicvet $verb --adapter ./odd.so --time 0.1
  warned 'handshake: it judged nothing: create returned null for every (client|server)'
  reported '[.targets[] | select(.error).name] | sort ==
    ["datagram", "delivery", "frames", "handshake", "key_update", "negotiation", "tls", "transport"]'
  verdict_is error
done
if [[ -f $3/adapter/shipped/ngtcp2.so ]]; then
  export WRAPPED=$3/adapter/shipped/ngtcp2.so
  MISBEHAVE=stuck exits 2 quicvet fuzz key_update --adapter ./odd.so --time 0.1
  warned 'update_keys returned 0 every time'
  MISBEHAVE=static exits 2 quicvet fuzz key_update --adapter ./odd.so --time 0.1
  warned 'declares QUICVET_GUARDS_KEY_UPDATE'
  # The battery finds ngtcp2's own faults, and must not crash for want of keys.
  MISBEHAVE=secretive exits 2 quicvet fuzz handshake --adapter ./odd.so --time 0.1 --fail-on crash
  warned 'declares QUICVET_RESUMES'
  unset WRAPPED
fi

# No earlier pass outlives a run that could not begin.
for bad in '--adapter ./missing.so' '--adapter template --time soon' '--adapter template --nonesuch'; do
  passing_run
  # shellcheck disable=SC2086 # several words
  exits 2 quicvet check $bad
  verdict_is error
done

# A stack that is given up inside its battery, though its crash is known.
echo '{"format": 1, "findings": [{"rule": "stack.no-crash", "reason": "known"},
  {"rule": "stack.header-fields", "reason": "would be stale"}]}' >known.json
ASAN_OPTIONS=symbolize=0 MISBEHAVE=always exits 2 quicvet check --adapter ./odd.so --known known.json --time 0.01
warned 'stopped after 40 crashes or hangs, inside its battery'
reported '.stale == []'
verdict_is error

# stop SIGNAL STATUS CONDITION ARGUMENT...: signals quicvet once the condition holds.
stop() {
  quicvet "${@:4}" --time 10m >"$scratch/stdout" 2>"$scratch/stderr" &
  local run=$! status=0
  eventually "$3"
  kill "-$1" $run
  wait $run || status=$?
  holds test $status = "$2"
}
has_grown() { has_files quicvet-out/work -path '*/libfuzzer/*'; }
is_checking() { grep -q checking "$scratch/stderr"; }

stop TERM 2 has_grown fuzz sound other --jobs 1
warned 'other: it was not fuzzed'
verdict_is error
rm -r quicvet-out
stop TERM 0 has_grown fuzz sound --jobs 1
verdict_is stopped
rm -r quicvet-out
stop TERM 2 has_grown gate --jobs 3
verdict_is error
MISBEHAVE=slow stop TERM 2 is_checking check --adapter ./odd.so --known known.json
reported '.interrupted and .stale == []'
verdict_is error
passing_run
: >"$scratch/stderr"
MISBEHAVE=slow stop KILL 137 is_checking check --adapter ./odd.so
verdict_is error

# The user's environment hides nothing, or the report says that it may.
add_targets overflow
printf 'a BUG' >"$shipped/overflow/seeds/bug"
ASAN_OPTIONS=poison_heap=0:poison_partial=0 exits 1 quicvet replay overflow
ASAN_OPTIONS=detect_leaks=0 exits 0 quicvet fuzz sound --time 0.1
reported '.warnings == ["ASAN_OPTIONS has detect_leaks=0, which can hide a finding"]'

# On a full disk a finding is still shown, and no earlier pass stays.
passing_run
MISBEHAVE=v2 exits 2 with_full_disk quicvet check --adapter ./odd.so --time 0.01
said '^Finding in header: stack.header-fields'
reported '.verdict == "error"'
holds test ! -e quicvet-out/summary.md

# Files past the limits are refused by name.
{
  printf '{"format": 1, "targets": [], "deep": '
  head -c 1000000 /dev/zero | tr '\0' '['
  head -c 1000000 /dev/zero | tr '\0' ']'
  printf '}'
} | tee deep.json >quicvet-out/report.json
exits 2 quicvet report
warned 'report.json is nested deeper than the limit of 64'
exits 2 quicvet check --adapter template --known deep.json
warned 'deep.json is nested deeper'

exits 2 quicvet chekc
warned 'the nearest is check. The verbs are: check, fuzz, gate,'
