#!/usr/bin/env bash
# Each kind of fault becomes one finding, with a minimal input that reproduces it.
# shellcheck source=fuzz/tool/tests/testing.sh
source "$(dirname "$0")/testing.sh"
add_targets two_rules overflow undefined aborts exits leak memory hang stateful rule sound

# Each fuzzer runs into its bug until the target is retired, long before the time is up.
exits 1 quicvet fuzz overflow undefined aborts exits leak memory stateful --time 30m --seed 1
reported 'all(.targets[]; .findings | length == 1)'
reported 'of("overflow").findings[0].rule == "heap-buffer-overflow in read_past_end"'
reported 'of("undefined").findings[0] | .kind == "sanitizer" and (.message | contains("signed integer overflow"))'
reported '[of("aborts", "exits", "leak", "memory").findings[0].kind] == ["crash", "crash", "leak", "out-of-memory"]'
for name in overflow undefined aborts exits leak memory; do
  holds test "$(cat "$(finding_of $name)")" = BUG
  reported "of(\"$name\").findings[0].reproduced"
done
said 'stateful: test.no-bug .*did not reproduce'
holds grep -q BUG "$(finding_of stateful)"
holds test -z "$(find quicvet-out -name 'untriaged-*')"

# The printed command reproduces the finding.
exits 1 bash -c "$(jq -r '.targets[0].findings[0].reproduce' quicvet-out/report.json)"
said 'heap-buffer-overflow in read_past_end'

# Seeds that fail are findings, one for each rule, and the other targets are still fuzzed.
printf 'a seed with a BUG in it' >"$shipped/two_rules/seeds/bug"
printf 'another BUG' >"$shipped/two_rules/seeds/bug-too"
printf 'a longer seed with a WASP in it' >"$shipped/two_rules/seeds/wasp"
exits 1 quicvet fuzz two_rules --time 30m --jobs 1
reported '[of("two_rules").findings[] | .rule, .section] == ["test.no-bug", "RFC 0 section 1", "test.no-wasp", "RFC 0 section 2"]'
reported 'of("two_rules").findings[0] | (.message | endswith("\nin 3 bytes")) and .decoded == "<b>3 bytes</b>\n"'
said '\\x1b\[31m'
exits 1 quicvet fuzz two_rules sound --time 0.2 --jobs 1
reported 'of("sound").executions > 0'

exits 1 quicvet replay two_rules
holds test "$(grep -c '^Finding' "$scratch/stdout")" = 2
said '^two_rules +4 +3$'
exits 1 quicvet replay two_rules quicvet-out/findings/two_rules
said '^two_rules +2 +2$'

# Replay puts a leak down to the input that leaked, and tells of a failure that needs another input.
exits 1 quicvet replay leak "$shipped/two_rules/seeds"
said '^leak +4 +2$'
said 'input: .*/bug$'
exits 1 quicvet replay stateful "$shipped"/two_rules/seeds/{plain,bug}
said 'did not reproduce'

# A hang that begins within the time is waited for.
printf 'BUGS' >"$shipped/hang/seeds/bug"
exits 1 quicvet fuzz hang --time 0.2 --timeout 1 --jobs 1
reported 'of("hang").findings | length == 1 and .[0].kind == "timeout" and .[0].reproduced'
exits 1 quicvet replay hang --timeout 1
said '^hang +2 +1$'

# The user's own settings hide nothing.
ASAN_OPTIONS=exitcode=0:log_path=elsewhere exits 1 quicvet replay overflow "$shipped/hang/seeds/bug"
said heap-buffer-overflow
