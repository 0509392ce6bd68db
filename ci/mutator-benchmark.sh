#!/usr/bin/env bash
# ci/mutator-benchmark.sh [SECONDS [RUNS]]
# Fuzzes one unchanged datagram harness without and with the mutator, under libFuzzer and AFL++,
# and prints the median of the new edges behind the tag check. 5 seconds and 1 run by default.
# Exits 1 unless the mutator finds three times as many under both.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"

seconds=${1:-5}
runs=${2:-1}
[[ $# -le 2 && $seconds =~ ^[1-9][0-9]*$ && $runs =~ ^[1-9][0-9]*$ ]] ||
  die "usage: ci/mutator-benchmark.sh [SECONDS [RUNS]]"

install_packages build afl
build default quicvet_libfuzzer_mutator quicvet_afl_mutator
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
here=$root/fuzz/mutator/benchmark
seeds=$root/fuzz/mutator/tests/data/datagrams
flags=(-std=c++20 -O1 -I "$root")

# compile NAME COMPILER...: the harness, and the library as one unit, into $work/NAME/.
compile() {
  local folder=$work/$1
  shift
  mkdir "$folder"
  printf '#include "%s"\n' "$root"/lib/{wire,crypto}/*.cc "$here/plaintext.cc" >"$folder/stack.cc"
  (cd "$folder" && "$@" "${flags[@]}" -c stack.cc "$here/harness.cc")
}

export AFL_QUIET=1
echo "quicvet: building the harness" >&2
compile afl afl-clang-fast++ &
afl_build=$!
compile libfuzzer clang++ -fsanitize=fuzzer-no-link
compile counter clang++ -fsanitize-coverage=trace-pc-guard
wait "$afl_build"
afl-clang-fast++ -fsanitize=fuzzer "$work"/afl/*.o -lcrypto -o "$work/afl/fuzzer"
clang++ -fsanitize=fuzzer "$work"/libfuzzer/*.o -lcrypto -o "$work/libfuzzer/without"
clang++ -fsanitize=fuzzer "$work"/libfuzzer/*.o -Wl,--undefined=LLVMFuzzerCustomMutator \
  "$root"/build/fuzz/mutator/libquicvet_{libfuzzer_mutator,mutator}.a \
  "$root"/build/fuzz/support/libquicvet_support.a "$root"/build/props/libquicvet_{rule,catalogue}.a \
  -lcrypto -o "$work/libfuzzer/with"
clang++ "${flags[@]}" "$here/count_edges.cc" "$work"/counter/*.o -Wl,--wrap=handle_plaintext \
  -lcrypto -o "$work/count_edges"

# These two take without|with, a seed and a folder, and leave the corpus in FOLDER/default/queue.
run_libfuzzer() {
  mkdir -p "$3/default/queue"
  "$work/libfuzzer/$1" -seed="$2" -max_total_time="$seconds" -artifact_prefix="$3/" \
    "$3/default/queue" "$seeds"
}

run_afl() {
  local settings=(AFL_NO_UI=1 AFL_NO_AFFINITY=1 AFL_SKIP_CPUFREQ=1
    AFL_I_DONT_CARE_ABOUT_MISSING_CRASHES=1)
  [[ $1 == without ]] ||
    settings+=("AFL_CUSTOM_MUTATOR_LIBRARY=$root/build/libexec/quicvet/libquicvet_afl_mutator.so")
  env "${settings[@]}" afl-fuzz -s "$2" -V "$seconds" -t 1000 -i "$seeds" -o "$3" -- "$work/afl/fuzzer"
}

# new_edges ENGINE without|with
new_edges() {
  local run out reached
  for ((run = 1; run <= runs; ++run)); do
    out=$work/$1-$2-$run
    case $1 in
      libfuzzer) run_libfuzzer "$2" "$run" "$out" ;;
      afl) run_afl "$2" "$run" "$out" ;;
    esac >"$out.log" 2>&1 || die "$1 failed: $(tail -n 20 "$out.log")"
    reached=$("$work/count_edges" "$seeds" "$out/default/queue") || die "could not count edges"
    echo $((reached - from_seeds))
  done | sort -n | sed -n "$(((runs + 1) / 2))p"
}

from_seeds=$("$work/count_edges" "$seeds")
echo "The seeds reach $from_seeds edges behind the tag check. New ones after $seconds s:"
printf '%-10s %8s %8s\n' engine without with
status=0
for engine in libfuzzer afl; do
  without=$(new_edges "$engine" without)
  with=$(new_edges "$engine" with)
  printf '%-10s %8d %8d\n' "$engine" "$without" "$with"
  ((with >= 3 * (without > 0 ? without : 1))) || status=1
done
exit "$status"
