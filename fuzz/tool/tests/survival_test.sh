#!/usr/bin/env bash
# Ctrl-C, a kill, a full disk and two runs at once lose nothing and leave nothing behind.
# shellcheck source=fuzz/tool/tests/testing.sh
source "$(dirname "$0")/testing.sh"
add_targets sound rule hang

start_fuzzing() {
  quicvet fuzz "$@" --time 10m >"$scratch/stdout" 2>"$scratch/stderr" &
  run=$!
}
has_grown() { has_files quicvet-out/work -path '*/libfuzzer/*'; }
# Every grown input is named by its SHA-1, so a half-written one would show.
corpus_is_whole() {
  local input
  has_files quicvet-out/corpus || return
  while read -r input; do
    [[ $(sha1sum <"$input") == "${input##*/}  -" ]] || return
  done < <(find quicvet-out/corpus -type f)
}

for signal in INT TERM; do
  rm -rf quicvet-out
  start_fuzzing sound
  eventually has_grown
  kill -$signal $run
  holds wait $run
  said '^sound .* ok$'
  reported '.interrupted and of("sound").executions > 0'
  holds no_fuzzer_runs
  holds corpus_is_whole
done

# After a kill, the next run takes over what was grown, but not a file that was cut short.
rm -r quicvet-out
start_fuzzing sound
eventually has_grown
kill -KILL $run
eventually no_fuzzer_runs
left=(quicvet-out/work/sound/*/libfuzzer/*)
printf 'cut sh' >"$(dirname "${left[0]}")/$(printf 'cut short' | sha1sum | cut -c1-40)"
exits 0 quicvet fuzz sound --time 0.1
warned 'took over'
holds corpus_is_whole
holds test -z "$(ls quicvet-out/work/sound)"

# A kill while a finding is examined leaves its input.
printf 'a BUG' >"$shipped/hang/seeds/bug"
start_fuzzing hang --timeout 1 --jobs 1
eventually has_files quicvet-out/findings/hang
kill -KILL $run
eventually no_fuzzer_runs
holds grep -rq BUG quicvet-out/findings/hang

# A second run leaves the first one's folder alone.
rm -r quicvet-out
start_fuzzing sound --jobs 1
eventually has_grown
holds quicvet fuzz sound --time 0.3 --jobs 1 >/dev/null 2>&1
holds has_grown
kill -INT $run
holds wait $run
holds corpus_is_whole
reported 'of("sound").executions > 0'

head -c 2000 /dev/zero >large
exits 2 with_full_disk quicvet keep sound large --name large
holds test -z "$(find corpus -type f)"
cp quicvet-out/report.json earlier.json
printf 'a BUG' >"$shipped/rule/seeds/bug"
exits 2 with_full_disk quicvet fuzz rule sound hang --time 0.1 --timeout 1 --jobs 3
said 'The input in hex: 425547'
holds jq -e .format quicvet-out/report.json >/dev/null
holds corpus_is_whole
holds test -z "$(find . -name '.draft*')"
