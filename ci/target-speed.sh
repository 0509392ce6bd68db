#!/usr/bin/env bash
# Compares the fuzz targets' speed with that of an empty target under libFuzzer, ASan and UBSan, and
# AFL++'s with libFuzzer's. Each figure is CPU time an execution from the seeds on: the median of
# some runs, which take turns so that they meet the same load. Exits 1 if a goal is missed.
# Last, it counts the rare outcomes of `negotiation` that its fuzzer reaches with no seeds.
#
# usage: ci/target-speed.sh [ROUNDS]   (default: 3, of about three minutes each)
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"
rounds=${1:-3}
[[ $rounds =~ ^[1-9][0-9]?$ ]] || usage_or_die "$1"
export LC_ALL=C

# How many times slower than the empty target each may be with --fast, and than libFuzzer under AFL++.
declare -A fast_goal=([header]=5 [version_negotiation]=5 [version_information]=5
  [protected_packet]=15 [negotiation]=25 [datagram]=100)
declare -A afl_goal=([protected_packet]=3 [negotiation]=3 [first_flight]=3)
targets=(header version_negotiation version_information protected_packet negotiation datagram first_flight)

build_suite --fast
build_suite --engine afl
install_packages test
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
echo 'int LLVMFuzzerTestOneInput(const char* data, unsigned long size) { return 0; }' |
  clang -x c -O2 -fsanitize=fuzzer,address,undefined -o "$work/empty" - ||
  die "the empty target does not build"

# measure NAME COMMAND...: adds microseconds an execution to the file NAME. The command prints how
# many executions it made.
measure() {
  local TIMEFORMAT='%U %S'
  { time "${@:2}" >"$work/runs" 2>"$work/log"; } 2>"$work/time" || die "$1 failed: $(tail "$work/log")"
  awk -v runs="$(<"$work/runs")" '{ print ($1 + $2) * 1e6 / runs }' "$work/time" >>"$work/$1.times"
}

# shellcheck disable=SC2317 # called through measure
run_empty() {
  ASAN_OPTIONS=$usual_asan_options without_aslr "$work/empty" -runs=1000000 "${usual_libfuzzer_flags[@]}" &&
    echo 1000000
}

# All that `quicvet fuzz` does counts, the replaying of new inputs too.
# shellcheck disable=SC2317
run_fuzzer() {
  rm -rf "$work/out"
  "$root/build/bin/quicvet" fuzz "$@" --jobs 1 --seed "$round" --out "$work/out" >&2 &&
    jq '.targets[0].executions' "$work/out/report.json"
}

# outcomes_from_cold FUZZER SEED: prints how many of the rare outcomes it reaches.
rare_outcomes=$root/fuzz/targets/tests/rare-outcomes.txt
outcomes_from_cold() {
  local outcome reached=0
  QUICVET_COUNT_OUTCOMES=1 without_aslr "$1" -seed="$2" -runs=60000 -max_len=166 -print_funcs=0 \
    -artifact_prefix="$work/" >"$work/outcomes" 2>"$work/log" || die "the fuzzer failed: $(tail "$work/log")"
  while read -r outcome; do
    ! grep -q "$outcome" "$work/outcomes" || reached=$((reached + 1))
  done <"$rare_outcomes"
  echo "$reached"
}

median() { sort -n "$work/$1.times" | awk '{ all[NR] = $1 } END { print all[int((NR + 1) / 2)] }'; }

for ((round = 1; round <= rounds; round++)); do
  for target in "${targets[@]}"; do
    measure empty run_empty
    measure "$target.sanitized" run_fuzzer "$target" --time 6
    # Longer, or replaying the seeds under the sanitizers would be a large part of the run.
    [[ ! ${fast_goal[$target]-} ]] || measure "$target.fast" run_fuzzer "$target" --time 20 --fast
    [[ ! ${afl_goal[$target]-} ]] || measure "$target.afl" run_fuzzer "$target" --time 6 --engine afl
  done
done

# row TARGET KIND BESIDE [GOAL]
row() {
  awk -v name="$1" -v kind="$2" -v own="$(median "$1.$2")" -v beside="$3" -v other="$(median "$3")" \
    -v goal="${4-}" 'BEGIN {
      missed = goal && own / other > goal
      printf "%-20s %-10s %7.1f us  1/%-6.1f of %s%s%s\n", name, kind, own, own / other,
        beside == "empty" ? beside : "libFuzzer", goal ? "; goal 1/" goal : "", missed ? ": MISSED" : ""
      exit missed
    }' || status=1
}

status=0
printf '%-31s %7.1f us\n' empty "$(median empty)"
for target in "${targets[@]}"; do
  row "$target" sanitized empty
  [[ ! ${fast_goal[$target]-} ]] || row "$target" fast empty "${fast_goal[$target]}"
  [[ ! ${afl_goal[$target]-} ]] || row "$target" afl "$target.sanitized" "${afl_goal[$target]}"
done

# This figure has no goal: it varies with the random seed, and so with the compiler too.
printf 'negotiation, from one byte in 60,000 runs: of %d rare outcomes' "$(wc -l <"$rare_outcomes")"
for seed in {1..10}; do
  reached=$(outcomes_from_cold "$root/build/libexec/quicvet/libfuzzer/negotiation" "$seed")
  printf ' %d' "$reached"
done
echo
exit "$status"
