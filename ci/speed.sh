#!/usr/bin/env bash
# ci/speed.sh [GOOGLE BENCHMARK OPTION...]
# Times the library beside its yardsticks, in CPU time, and prints the median ratio of 51 rounds.
# Exits 1 if a ratio is above its limit, or parsing, sealing or opening allocates.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"
[[ $# == 0 || $1 == --benchmark_* ]] || usage_or_die "$1"

limits='{"parse/ngtcp2": 0.75, "seal/OpenSSL": 1.1, "open/OpenSSL": 1.1, "initial_keys/GnuTLS": 1.1,
  "reassembly_backwards/tenth": 15, "reassembly_combed/tenth": 15, "version_lists/tenth": 15}'

build_benchmark speed
folder=$root/build/speed
# A round times the contenders of a row within milliseconds, so they meet the same load.
for _ in {1..51}; do
  "$folder/props/benchmarks/speed" --benchmark_min_time=0.002 --benchmark_format=json "$@"
done >"$folder/results.json"

table=$(jq -rs --argjson limits "$limits" '
  def median(field): map(field) | sort | .[length / 2 | floor];
  map(.benchmarks | INDEX(.name) as $round | .[] | (.name / "/") as [$row, $beside]
      | select($beside != "ours") | . + {$row, $beside, ours: $round[$row + "/ours"]})
  | group_by(.family_index)[] | .[0] as {$name, $row, $beside}
  | median(.ours.cpu_time / .cpu_time) as $ratio | $limits[$name] as $limit
  | [$row, median(.ours.cpu_time), $beside, median(.cpu_time), $ratio, $limit // "-",
     if ($row | test("^(parse|seal|open)$")) and any(.ours.allocations > 0) then "MISSED: allocates"
     elif $limit and $ratio > $limit then "MISSED" else "" end] | @tsv' "$folder/results.json")
[[ -n $table ]] || die "no row was measured"
printf '%-22s %10s  %-8s %10s %7s %6s\n' row 'ours, ns' beside ns ratio limit
LC_ALL=C awk -F '\t' '{ printf "%-22s %10.1f  %-8s %10.1f %7.2f %6s %s\n", $1, $2, $3, $4, $5, $6, $7 }' \
  <<<"$table"
[[ $table != *MISSED* ]]
