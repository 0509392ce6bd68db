#!/usr/bin/env bash
# Fuzzes each target for a long time with one fuzzer, and watches that fuzzer's memory.
#
# usage: ci/soak.sh [OPTION...] [TARGET...]
#   --engine NAME   libfuzzer (default) or afl
#   --fast          the fuzzers with no sanitizer
#   --time SECONDS  for each target (default: 600)
#   --jobs N        targets at a time (default: one a core)
#   --limit MIB     the most resident memory that passes (default: 255)
#   --out DIR       gets an output folder for each target (default: build/soak)
#
# Exit status: 0 if all is well, 1 on a finding or too much memory, 2 if a target was not fuzzed.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"
export LC_ALL=C

engine=libfuzzer seconds=600 jobs=$(nproc) limit=255 fast=() out=$root/build/soak targets=()
while (($#)); do
  split_option "$@"
  case $option in
    --engine) engine=$value ;;
    --fast) fast=(--fast) used=1 ;;
    --time) seconds=$value ;;
    --jobs) jobs=$value ;;
    --limit) limit=$value ;;
    --out) out=$value ;;
    -*) usage_or_die "$option" ;;
    *) targets+=("$1") used=1 ;;
  esac
  shift "$used" || die "$option needs a value"
done
[[ $engine =~ ^(libfuzzer|afl)$ ]] || die "--engine takes libfuzzer or afl, not '$engine'"
for number in "$seconds" "$jobs" "$limit"; do
  [[ $number =~ ^[1-9][0-9]{0,6}$ ]] || die "--time, --jobs and --limit take whole numbers, not '$number'"
done

build_suite --engine "$engine" "${fast[@]}"
install_packages test
mapfile -t known < <(cut -d ' ' -f 1 "$root/build/libexec/quicvet/targets.txt")
((${#targets[@]} > 0)) || targets=("${known[@]}")
for target in "${targets[@]}"; do
  [[ " ${known[*]} " == *" $target "* ]] || die "there is no target '$target'"
done

# Prints the resident KiB of the largest process below the given one.
largest_below() {
  ps -eo pid=,ppid=,rss= | awk -v top="$1" '{ parent[$1] = $2; size[$1] = $3 }
    END {
      for (pid in size) for (up = parent[pid]; up > 1; up = parent[up]) if (up == top && size[pid] > most) most = size[pid]
      print most + 0
    }'
}

# Leaves the target's exit status and memory samples in its output folder.
soak() {
  local folder=$out/$engine/$1 run status=0
  mkdir -p "$folder" && rm -f "$folder/report.json" && : >"$folder/memory"
  "$root/build/bin/quicvet" fuzz "$1" --engine "$engine" "${fast[@]}" --time "$seconds" --jobs 1 --seed 1 \
    --out "$folder" >"$folder/output" 2>&1 &
  run=$!
  while kill -0 "$run" 2>/dev/null; do
    largest_below "$run" >>"$folder/memory"
    sleep 2
  done
  wait "$run" || status=$?
  echo "$status" >"$folder/status"
}

running=0
for target in "${targets[@]}"; do
  ((running++ < jobs)) || wait -n
  soak "$target" &
done
wait

worst=0
row='%-20s %11s %6s %9s %15s %9s\n'
# shellcheck disable=SC2059 # one format for the heading and the rows
printf "$row" target executions edges findings 'MiB, first half' 'MiB, peak'
for target in "${targets[@]}"; do
  folder=$out/$engine/$target status=$(<"$out/$engine/$target/status")
  ((status <= 1)) || die "$target was not fuzzed: see $folder/output"
  read -r half peak < <(awk -v all="$(wc -l <"$folder/memory")" '$1 > peak { peak = $1 }
    NR <= (all + 1) / 2 { half = peak } END { printf "%d %d\n", half / 1024, peak / 1024 }' "$folder/memory")
  read -r executions edges findings < <(jq -r '.targets[0] | [.executions, .edges, (.findings | length)] | @tsv' \
    "$folder/report.json")
  # shellcheck disable=SC2059
  printf "$row" "$target" "$executions" "$edges" "$findings" "$half" "$peak"
  ((status == 0 && peak <= limit)) || worst=1
done
exit "$worst"
