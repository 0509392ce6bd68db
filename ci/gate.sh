#!/usr/bin/env bash
# The gate of a checkout: the library's properties, a coverage floor, and `quicvet gate`.
#
# usage: ci/gate.sh [OPTION...]
#   --time SECONDS   for all checks, after the build; 90s, 10m and 2h work too (default: 5m)
#   --floor PERCENT  of lib/'s lines that the corpus must reach (default: 90)
#   --out DIR        for report.html, summary.md, junit.xml and the rest (default: quicvet-out)
#   --seed N         for the fuzzers (default: 1)
#   --engine NAME, --jobs N, --corpus DIR   as for quicvet gate
#   --adapter NAME|FILE, --server NAME|FILE, --known FILE   check and fuzz another stack
#
# Exit status: 0 passed, 1 a check failed, 2 bad usage or a check that could not be carried out.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"

time=5m floor=90 out=quicvet-out seed=1 fuzz_options=() adapter_options=()
while (($#)); do
  split_option "$@"
  case $option in
    --time) time=$value ;;
    --floor) floor=$value ;;
    --out) out=$value ;;
    --seed) seed=$value ;;
    --engine | --jobs | --corpus) fuzz_options+=("$option" "$value") ;;
    --adapter | --server | --known) adapter_options+=("$option" "$value") ;;
    *) usage_or_die "$option" ;;
  esac
  shift "$used" || die "$option needs a value"
done
[[ $time =~ ^([1-9][0-9]{0,6})([smh]?)$ ]] ||
  die "--time takes a whole number above 0, such as 300, 90s, 10m or 2h, not '$time'"
case ${BASH_REMATCH[2]} in
  h) budget=$((BASH_REMATCH[1] * 3600)) ;;
  m) budget=$((BASH_REMATCH[1] * 60)) ;;
  *) budget=${BASH_REMATCH[1]} ;;
esac
check_percent --floor "$floor"
[[ -n $out ]] || die "--out takes the name of a folder"

quicvet=$root/build/bin/quicvet

# check NAME COMMAND...: runs one check, whatever became of those before it.
check() {
  local name=$1 began=$SECONDS result=0
  echo "quicvet: gate: $name" >&2
  "${@:2}" 2>&1 | tee "$out/gate/$name.log" || result=$?
  echo "$name $result $((SECONDS - began))" >>"$out/gate/steps.txt"
}

# shellcheck disable=SC2317 # called through check
run_properties() {
  without_aslr ctest --test-dir "$root/build" -L library --parallel "$(nproc)" \
    --output-on-failure --no-tests=error || return 1
}

# No result of an earlier run may pass for this one's.
mkdir -p "$out/gate" || die "cannot create $out"
rm -f "$out"/{gate/steps.txt,coverage/summary.json,report.json,report.html,summary.md,junit.xml}

install_packages build test
build_suite "${fuzz_options[@]}"
build default library_tests
build coverage replayers

SECONDS=0
# `quicvet gate` replays the corpus of what it tests, which with an adapter is not the library's.
((${#adapter_options[@]} == 0)) || check replay "$quicvet" replay
check properties run_properties
check coverage "$root/ci/coverage.sh" --corpus-only --floor "$floor" --out "$out"

left=$((budget - SECONDS - 1)) least=$((budget / 10 + 1))
if ((left < least)); then
  echo "quicvet: the other checks took $SECONDS of $budget s; fuzzing for $least s all the same"
  left=$least
fi
status=0
"$quicvet" gate --after-steps --time "$left" --seed "$seed" --out "$out" "${fuzz_options[@]}" \
  "${adapter_options[@]}" 2>&1 | tee "$out/gate/fuzz.log" || status=$?
((${#adapter_options[@]} == 0)) || cp "$out/gate/fuzz.log" "$out/gate/adapter.log"

[[ -z ${GITHUB_STEP_SUMMARY-} ]] || cat "$out/summary.md" >>"$GITHUB_STEP_SUMMARY"
if ((status == 0)); then echo "quicvet: the gate passed"; else echo "quicvet: the gate failed"; fi
exit "$status"
