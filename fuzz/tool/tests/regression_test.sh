#!/usr/bin/env bash
# The whole way: found, minimised, kept, CTest red, fault removed, CTest green. And merging.
# shellcheck source=fuzz/tool/tests/testing.sh
source "$(dirname "$0")/testing.sh"
add_targets rule sound

mkdir -p corpus/rule/seeds
cp "$shipped/rule/seeds/plain" corpus/rule/seeds
cat >CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.22)
project(regressions NONE)
enable_testing()
include("$source_root/ci/cmake/corpus_tests.cmake")
quicvet_corpus_tests("$prefix/bin/quicvet" "$PWD/corpus" rule)
END
exits 0 cmake -G Ninja -B build
exits 0 ctest --test-dir build

exits 1 quicvet fuzz rule --time 30m
input=$(finding_of rule)
holds test "$(cat "$input")" = BUG
# It is found again, even by a run that has no other way to it.
rm "$shipped/rule/rule.dict"
exits 1 quicvet fuzz rule --time 0.1 --jobs 1
exits 0 quicvet keep rule "$input" --name the-bug
said 'fails at present: test.no-bug'
holds cmp "$input" corpus/rule/regressions/the-bug
exits 8 ctest --test-dir build
said 'regression\.rule\.the-bug .*Failed'
exits 1 quicvet replay rule

cp --remove-destination "$programs/mended_replay" "$libexec/replay/rule"
exits 0 ctest --test-dir build
said 'regression\.rule\.the-bug .*Passed'

# keep overwrites nothing, and writes nowhere else.
exits 0 quicvet keep rule "$input" --name the-bug
said 'Already kept'
echo other >other
exits 2 quicvet keep rule other --name the-bug
holds cmp "$input" corpus/rule/regressions/the-bug
for bad in ../escape a/b .hidden 'a;b' 'a b' ''; do
  exits 2 quicvet keep rule other --name "$bad"
done
exits 2 quicvet keep rule absent --name absent
exits 2 quicvet keep nonesuch other --name other
holds test "$(find corpus "$shipped" -type f | wc -l)" = 5

# Of grown inputs with the same coverage the shortest is merged; one that adds none, or fails, is not.
mkdir -p 'my out'/corpus/{rule,sound}
printf 'Qba' >'my out/corpus/sound/short'
printf 'Qba' >'my out/corpus/sound/short-again'
printf 'a seed that breaks nothing' >'my out/corpus/sound/known'
printf 'QBUG' >'my out/corpus/rule/fails'
exits 0 quicvet merge --out 'my out'
holds test "$(cat corpus/sound/seeds/*)" = Qba
holds test "$(find corpus/rule -type f | wc -l)" = 2
exits 0 quicvet merge --out 'my out'
said '^sound +0 +2$'

printf 'Qab' >'my out/corpus/sound/other-branch'
truncate -s 5000000 corpus/sound/large
exits 2 quicvet merge sound --out 'my out'
warned 'nothing was merged'
holds test "$(cat corpus/sound/seeds/*)" = Qba
exits 2 quicvet merge --out nowhere
