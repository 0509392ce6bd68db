#!/usr/bin/env bash
# ci/gate.sh passes a sound project, and fails in each way that it promises to.
# shellcheck source=fuzz/tool/tests/testing.sh
source "$(dirname "$0")/testing.sh"
add_targets sound

# A checkout that is built already: the real scripts, around a library of a few lines.
checkout=$scratch/checkout
measured=$checkout/build/coverage/libexec/quicvet
mkdir -p "$checkout"/{ci,lib} "$measured/replay"
cp "$source_root"/ci/{common,coverage,gate}.sh "$checkout/ci"
echo 'install_packages() { :; }; build() { :; }' >>"$checkout/ci/common.sh"
ln -s "$prefix/bin" "$checkout/build/bin"
ln -s "$shipped" "$checkout/corpus"
cp "$libexec/targets.txt" "$measured"
cat >"$checkout/lib/tiny.c" <<'END'
#include <stdlib.h>
#include <sys/stat.h>
int main(void) {
  const char* mark = getenv("UNSTEADY");
  if (mark && mkdir(mark, 0700) == 0) {
    mark = 0;
  }
  return 0;
}
END
exits 0 clang -fprofile-instr-generate -fcoverage-mapping "$checkout/lib/tiny.c" -o "$measured/replay/sound"
properties_run() {
  printf 'add_test(p %s)\nset_tests_properties(p PROPERTIES LABELS library)\n' "$1" \
    >"$checkout/build/CTestTestfile.cmake"
}
gate() { "$checkout/ci/gate.sh" --time 1 --floor 50 --jobs 1 "$@"; }
failed_checks() { holds test "$(jq -r '[.steps[] | select(.status != 0).name] | join(" ")' quicvet-out/report.json)" = "$*"; }

properties_run true
GITHUB_STEP_SUMMARY=page.md exits 0 gate
holds grep -q '^## quicvet: passed' page.md
holds grep -q 'name="quicvet.gate" tests="4" failures="0"' quicvet-out/junit.xml
holds grep -q '<path class="edges"' quicvet-out/report.html
holds test -f "quicvet-out/$(grep -o 'href="[^"]*tiny[^"]*' quicvet-out/report.html | cut -c7-)"

properties_run false
exits 1 gate --floor=99.5
said 'below the floor of 99.5%'
failed_checks properties coverage
holds grep -q '^## quicvet: failed' quicvet-out/summary.md
properties_run true

# A fuzzer that does nothing, and coverage that is not the same twice.
mv "$libexec/libfuzzer/sound" "$scratch"
ln -s "$(type -P true)" "$libexec/libfuzzer/sound"
UNSTEADY=$scratch/mark exits 1 gate
said 'differs between two replays'
said 'nothing was fuzzed'
failed_checks coverage fuzz
mv "$scratch/sound" "$libexec/libfuzzer"

rm -r "${shipped:?}/sound"
exits 2 gate
said 'the corpus of sound is missing'
failed_checks replay coverage

for bad in --time=0 --time=soon --floor=101 --floor=x --nonesuch --out; do
  exits 2 gate $bad
done

# What a finding says stays text in each report.
add_targets rule
printf 'a BUG' >"$shipped/rule/seeds/bug"
exits 1 quicvet fuzz rule --time 0.1 --jobs 1
exits 0 quicvet report
for report in quicvet-out/{report.html,summary.md,junit.xml}; do
  holds grep -qF '&lt;script&gt;BUG&lt;/script&gt; &amp; \x1b[31m' "$report"
  holds grep -qF '&lt;b&gt;3 bytes' "$report"
  holds test "$(grep -cE $'<script|<b>|\x1b' "$report")" = 0
done
