#!/usr/bin/env bash
# quicvet fuzz --fast, and the runs that use both kinds of fuzzer.
# shellcheck source=fuzz/tool/tests/testing.sh
source "$(dirname "$0")/testing.sh"
add_targets sound overflow leak rule

exits 2 quicvet fuzz sound --fast
warned 'ci/fuzz.sh --fast builds it'
exits 0 quicvet fuzz sound --time 0.2
reported 'of("sound") | .sanitized_executions == .executions'

mkdir "$libexec/libfuzzer-fast"
for name in sound overflow leak rule; do cp "$programs/faulty_fast" "$libexec/libfuzzer-fast/$name"; done

# What is sanitized is the seed and each new input, once.
grows() {
  rm -rf quicvet-out
  exits 0 quicvet fuzz sound --fast --time 1 --jobs 1
  has_files quicvet-out/corpus/sound
}
eventually grows
reported 'of("sound") | .new_inputs > 0 and .sanitized_executions == 1 + .new_inputs and .executions > .sanitized_executions'
holds grep -q 'executions *sanitized' "$scratch/stdout"
holds grep -q Sanitized quicvet-out/summary.md

# The fuzzer sees only the rule. The other two show when its new inputs are replayed.
finds_all() {
  quicvet fuzz overflow leak rule --fast --time 2 >/dev/null 2>&1
  jq -e 'all(.targets[]; .findings != [])' quicvet-out/report.json >/dev/null
}
eventually finds_all
reported '[of("overflow", "leak", "rule").findings[0] | .kind, .reproduced] == ["sanitizer", true, "leak", true, "rule", true]'
# A stored input is replayed too.
rm -r quicvet-out "$shipped/overflow/overflow.dict"
printf 'a BUG' >"$shipped/overflow/seeds/bug"
exits 1 quicvet fuzz overflow --fast --time 0.1
reported 'of("overflow").findings[0].kind == "sanitizer"'

# The gate uses both kinds, and a short run does not.
echo 'sound 256 0 a test input' >"$libexec/targets.txt"
exits 0 quicvet gate --time 4 --jobs 1
warned 'sanitized and fast'
reported 'of("sound") | .sanitized_executions > 100 and .executions > .sanitized_executions'
exits 0 quicvet fuzz --time 0.2
reported 'of("sound") | .sanitized_executions == .executions'

# Fuzzers that a rebuild left behind may test other code.
touch -d '1 hour ago' "$libexec/libfuzzer-fast/sound"
exits 0 quicvet gate --time 1
warned 'older than the rest of the build, so they are left out'
reported 'of("sound") | .sanitized_executions == .executions'
exits 0 quicvet fuzz --fast --time 0.1
reported '.warnings[0] | contains("may test other code")'
