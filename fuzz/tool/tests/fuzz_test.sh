#!/usr/bin/env bash
# quicvet list, fuzz and replay on sound targets, and what they refuse.
# shellcheck source=fuzz/tool/tests/testing.sh
source "$(dirname "$0")/testing.sh"
add_targets one two three four five

exits 0 quicvet list --json
holds test "$(jq -c '[.targets[].name]' "$scratch/stdout")" = '["one","two","three","four","five"]'
exits 0 quicvet --version
said '^quicvet [0-9]+\.[0-9]+'
exits 0 quicvet fuzz --help
said 'quicvet fuzz --time 10m'

# Less time than five fuzzers need to start still fuzzes each.
exits 0 quicvet fuzz --time 0.2s --jobs 2 --seed 7
said '^five +[0-9,]+ .* ok$'
reported '.format == 1 and .seed == 7 and (.targets | length) == 5'
reported 'all(.targets[]; .engine == "libfuzzer" and .executions > 3 and .edges > 0 and .findings == [])'
holds test "$(grep -c $'[\r\x1b]' "$scratch/stderr")" = 0

# What was grown is kept, outside the shipped corpus, and the next run starts from it.
grow() { quicvet fuzz one --time 0.5 2>/dev/null >&2 && has_files quicvet-out/corpus/one; }
eventually grow
holds test "$(find "$shipped" -type f | wc -l)" = 10
grown=$(find quicvet-out/corpus/one -type f | wc -l)
exits 0 quicvet fuzz one --time 0.1 --jobs 1
holds grep -q "seed corpus: files: $((grown + 1)) " quicvet-out/logs/one.log

exits 0 quicvet replay
said '^three +1 +0$'
exits 0 quicvet replay one "$shipped/two/seeds" "$shipped/one/one.dict" <(echo piped)
said '^one +3 +0$'

exits 2 quicvet
exits 2 quicvet frobnicate
exits 2 quicvet fuzz six
warned "unknown target 'six'.* one, two"
for bad in 0 -1 abc 5x 1e3 nan ''; do
  exits 2 quicvet fuzz --time "$bad"
  warned '--time'
done
exits 2 quicvet fuzz --jobs 0
exits 2 quicvet fuzz --engine honggfuzz
touch a-file
exits 2 quicvet fuzz --out a-file/below
warned 'a-file/below.*Not a directory'
exits 2 quicvet replay one absent
warned 'cannot read absent: No such file'
mkdir empty
exits 2 quicvet replay one empty
rm -r "${shipped:?}/five"
exits 2 quicvet replay
warned 'the corpus of five is missing'

# Fuzzers that cannot start.
rm "$libexec"/libfuzzer/{two,three,four}
exits 2 quicvet fuzz two
warned 'libfuzzer program of two is missing'
printf '#!/bin/sh\necho no libfoo.so >&2\nexit 127\n' >"$libexec/libfuzzer/three"
printf '#!/bin/sh\n' >"$libexec/libfuzzer/four"
chmod +x "$libexec"/libfuzzer/{three,four}
exits 2 quicvet fuzz one three --time 0.2
warned 'no libfoo.so'
reported 'of("one").executions > 0 and (of("three").error | contains("exit status 127"))'
exits 2 quicvet fuzz four --time 0.2
warned 'nothing was fuzzed'
echo 'no dictionary' >"$shipped/one/one.dict"
exits 2 quicvet fuzz one --time 0.2
warned 'ParseDictionaryFile'
