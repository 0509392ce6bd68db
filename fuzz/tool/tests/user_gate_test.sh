#!/usr/bin/env bash
# quicvet gate in a user's project, with no checkout. The third argument is the build's
# libexec/quicvet.
# shellcheck source=fuzz/tool/tests/testing.sh
source "$(dirname "$0")/testing.sh"
add_targets sound header
ln -s "$3/adapter" "$libexec/adapter"
build_misbehaving mine.so

gate() { quicvet gate --adapter ./mine.so --corpus tests/quic --time 0.5 --jobs 1 "$@"; }

# A misspelt folder would run no kept input.
exits 2 gate
warned 'tests/quic, which is no folder'

# A crash that only the kept input reaches fails each verb, until it is mended.
printf 'a rare datagram' >crash-5f2c
export MISBEHAVE=rare
exits 0 quicvet keep header crash-5f2c --name long-id --adapter ./mine.so --corpus tests/quic
said 'fails at present'
exits 1 gate
said 'kept as: +tests/quic/adapters/.*/header/regressions/long-id$'
holds test "$(grep -c '^Finding' "$scratch/stdout")" = 1
reported '[.targets[].known // empty] == []'
holds grep -q '<failure.*No input ends' quicvet-out/junit.xml
for verb in 'check --time 0.01' 'fuzz --time 0.1' replay; do
  # shellcheck disable=SC2086 # several words
  exits 1 quicvet $verb --adapter ./mine.so --corpus tests/quic
done
MISBEHAVE=rare,renamed exits 1 quicvet fuzz --adapter ./mine.so --corpus tests/quic --time 0.1
warned 'also running 1 input kept in adapters/.*, though this stack is named renamed'
MISBEHAVE=leaky exits 1 quicvet check --adapter ./mine.so --corpus tests/quic --time 0.01
reported '.targets[0].findings[0].kind == "leak"'
MISBEHAVE=none exits 0 gate
reported '.verdict == "passed" and [.targets[].engine] == ["check", "libfuzzer"]'
mkdir "$(echo tests/quic/adapters/*)/retry"
cp -r tests/quic/adapters/*/header/regressions tests/quic/adapters/*/retry
MISBEHAVE=none exits 2 gate
warned '1 input kept in .*/retry cannot run'
rm -r tests/quic/adapters/*/retry

# A finding's command keeps it, and the reports name the stack and show the exchange.
export MISBEHAVE=v2
exits 1 gate
holds test "$(head -c 7 "$scratch/stdout")" = Finding
for page in quicvet-out/{report.html,summary.md}; do
  for words in 'Tested.*odd' 'stack.header-fields' 'the exchange' 'Skipped rules' 'stack.retry-tag'; do
    holds grep -q "$words" "$page"
  done
done
keep=$(jq -r '.targets[0].findings[0].keep' quicvet-out/report.json)
exits 0 quicvet replay header "$(finding_of header | head -1)"
warned 'without --adapter it runs on'
exits 0 bash -c "$keep"
said 'Kept as tests/quic/adapters/'
said 'fails at present: stack.header-fields'

# Day one: today's findings pass, crashes too, and a new one fails.
export MISBEHAVE=v2,rare
adopt() { quicvet check --adapter ./mine.so --corpus tests/quic --time 0.01 --write-known "$@"; }
exits 1 adopt known.json
exits 0 gate --known known.json
reported '.stale == [] and ([.rules[] | select(.status == "known").id] | length) == 2'
holds grep -q 'Known findings' quicvet-out/report.html
MISBEHAVE=v2,rare,crash exits 1 gate --known known.json
# A fuzzer that stopped at what --fail-on tolerates would search no further.
MISBEHAVE=v2 exits 0 gate --fail-on attack
reported '.verdict == "passed" and .summary[0].status == "tolerated"'
# Writing it again keeps the reasons that people gave, and drops what was mended.
jq '.findings[].reason = "für später"' known.json | iconv -f UTF-8 -t UTF-16 >wide.json
MISBEHAVE=v2 exits 1 adopt wide.json
holds jq -e '[.findings[] | [.rule, .reason]] | unique == [["stack.header-fields", "für später"]]' wide.json
exits 2 adopt mine.so
holds test "$(head -c 4 mine.so | tail -c 3)" = ELF

echo '{"format": 1, "findings": [{"rule": "stack.header-feilds", "match": "", "reason": "r"}]}' >typo.json
MISBEHAVE=none exits 0 quicvet check --adapter ./mine.so --time 0.01 --known typo.json
warned 'stack.header-feilds: there is no such rule. The nearest is stack.header-fields'
warned 'entry 1 has an empty "match"'

# The sanitizers' symbolizer cannot read a path with a quote.
mkdir 'a "quoted" folder'
cp mine.so 'a "quoted" folder'
for verb in 'check --time 0.01' 'fuzz --time 30m --jobs 1'; do
  rm -r quicvet-out
  # shellcheck disable=SC2086 # several words
  MISBEHAVE=crash exits 1 quicvet $verb --adapter 'a "quoted" folder/mine.so'
  reported '.targets[0].findings | length == 1 and .[0].kind == "crash"'
  holds test -s "$(finding_of header)"
done

# The suite's own targets, with the user's corpus.
exits 0 quicvet keep sound crash-5f2c --name mine --corpus own
exits 0 quicvet list --corpus own
said '^sound +1 +1 '
exits 0 quicvet gate --corpus own --time 0.2
reported '[.steps[].name] == ["replay", "fuzz"]'
