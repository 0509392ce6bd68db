#!/usr/bin/env bash
# quicvet fuzz --engine afl. Skipped where AFL++ is not installed. The arguments after the
# third are the libraries that the faulty target links.
# shellcheck source=fuzz/tool/tests/testing.sh
source "$(dirname "$0")/testing.sh"
add_targets sound rule leak two_rules

exits 2 env PATH="$prefix/bin" quicvet fuzz --engine afl
warned 'afl-fuzz is not in PATH'
command -v afl-clang-fast++ >/dev/null || exit 77
exits 2 quicvet fuzz --engine afl
warned 'ci/fuzz.sh --engine afl builds it'

AFL_DONT_OPTIMIZE=1 exits 0 afl-clang-fast++ -std=c++20 -no-pie \
  -fsanitize=address,fuzzer -I "$source_root" -o "$prefix/faulty_afl" "$tests/faulty_target.cc" "${@:4}"
for name in sound rule leak two_rules; do ln "$prefix/faulty_afl" "$libexec/afl/$name"; done
AFL_LLVM_CMPLOG=1 AFL_DONT_OPTIMIZE=1 exits 0 afl-clang-fast++ -std=c++20 -fsanitize=fuzzer \
  -I "$source_root" -o "$prefix/faulty_cmplog" "$tests/faulty_target.cc" "${@:4}"
mkdir "$libexec/afl-cmplog"
ln "$prefix/faulty_cmplog" "$libexec/afl-cmplog/sound"

# Two jobs are a main and a secondary instance. Each engine starts from what the other grew.
mkdir -p quicvet-out/corpus/sound
printf 'Qab' >"quicvet-out/corpus/sound/$(printf Qab | sha1sum | cut -c1-40)"
quicvet fuzz sound --engine afl --jobs 2 --time 10m >"$scratch/stdout" 2>"$scratch/stderr" &
run=$!
eventually has_files quicvet-out/work -name is_main_node
eventually has_files quicvet-out/work -path '*/fuzzer1/queue/*op:*'
holds test "$(find quicvet-out/work -name is_main_node | wc -l)" = 1
holds grep -qx Qab quicvet-out/work/sound/*/afl/fuzzer0/queue/*orig*
kill -INT $run
holds wait $run
reported 'of("sound") | .engine == "afl" and .executions > 0 and .edges > 0 and .new_inputs > 0 and .stability > 0'
holds no_fuzzer_runs
holds grep -q 'cmplog forkserver' quicvet-out/logs/sound.log
grown=$(find quicvet-out/corpus/sound -type f | wc -l)
exits 0 quicvet fuzz sound --time 0.1 --jobs 1
holds grep -qE "seed corpus: files: ($((grown + 1))|$((grown + 2))) " quicvet-out/logs/sound.log

# A crash of its own finding, whatever the user's variables tell AFL++.
AFL_SHA1_FILENAMES=1 AFL_CUSTOM_MUTATOR_ONLY=1 AFL_EXIT_ON_TIME=0 quicvet fuzz rule --engine afl --jobs 1 --time 10m >"$scratch/stdout" 2>"$scratch/stderr" &
run=$!
eventually grep -q 'found test.no-bug' "$scratch/stderr"
kill -KILL $run
eventually no_fuzzer_runs
warned 'rule has no CmpLog program'
warned 'runs without your .*AFL_SHA1_FILENAMES'
reported '[of("rule").findings[].rule] == ["test.no-bug"]'
holds test "$(cat "$(finding_of rule)")" = BUG

# AFL++ itself would skip a seed that crashes, and see no leak.
printf 'a BUG' | tee "$shipped/leak/seeds/bug" >"$shipped/two_rules/seeds/bug"
exits 1 quicvet fuzz leak two_rules --engine afl --time 0.1
reported '[of("leak", "two_rules").findings[0].kind] == ["leak", "rule"]'
