#!/usr/bin/env bash
# Compares the fuzz targets' speed with that of an empty target, under libFuzzer with ASan and
# UBSan. Each figure is CPU time an execution from the seeds on, the median of five runs in turn.
#
# usage: ci/target-speed.sh
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"
(($# == 0)) || usage_or_die "$1"
export LC_ALL=C ASAN_OPTIONS=$usual_asan_options:${ASAN_OPTIONS:-}

targets=(header version_negotiation version_information protected_packet negotiation)
declare -A runs=([empty]=2000000 [header]=500000 [version_negotiation]=500000
  [version_information]=500000 [protected_packet]=100000 [negotiation]=100000)

install_packages build
build default "${targets[@]/#/fuzz_}"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
echo 'int LLVMFuzzerTestOneInput(const char* data, unsigned long size) { return 0; }' |
  clang -x c -O2 -fsanitize=fuzzer,address,undefined -o "$work/empty" - ||
  die "the empty target does not build"

# measure TARGET SEED: adds a line to the target's file, in microseconds.
measure() {
  local TIMEFORMAT='%U %S' corpus=$root/corpus/$1 command=("$work/empty")
  rm -rf "$work/grown" && mkdir "$work/grown"
  if [[ $1 != empty ]]; then
    command=("$root/build/libexec/quicvet/libfuzzer/$1" -dict="$corpus/$1.dict" "$work/grown" "$corpus/seeds"
      -max_len="$(awk -v name="$1" '$1 == name { print $2 }' "$root/build/libexec/quicvet/targets.txt")")
  fi
  { time without_aslr "${command[@]}" -seed="$2" -runs="${runs[$1]}" "${usual_libfuzzer_flags[@]}" \
    -artifact_prefix="$work/" 2>"$work/log"; } 2>"$work/time" || die "$1 failed: $(tail "$work/log")"
  awk -v runs="${runs[$1]}" '{ print ($1 + $2) * 1e6 / runs }' "$work/time" >>"$work/$1.times"
}

median() {
  sort -n "$work/$1.times" | sed -n 3p
}

for seed in 1 2 3 4 5; do
  for target in empty "${targets[@]}"; do measure "$target" "$seed"; done
done
for target in empty "${targets[@]}"; do
  awk -v name="$target" -v own="$(median "$target")" -v empty="$(median empty)" \
    'BEGIN { printf "%-20s %7.1f us  1/%.1f of the speed of empty\n", name, own, own / empty }'
done
