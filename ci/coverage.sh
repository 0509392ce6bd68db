#!/usr/bin/env bash
# Measures how much of lib/ the corpus reaches, alone and with the library's tests and properties.
#
# usage: ci/coverage.sh [--corpus-only] [--floor PERCENT] [--out DIR]
#   --corpus-only    leave the tests out
#   --floor PERCENT  exit 1 if fewer lines than this are covered
#   --out DIR        llvm-cov's line view goes to DIR/coverage (default: quicvet-out)
#
# It also exits 1 if an input fails, or if two replays of a target's inputs differ in coverage.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"

with_tests=true floor=0 out=quicvet-out
while (($#)); do
  split_option "$@"
  case $option in
    --corpus-only) with_tests=false used=1 ;;
    --floor) floor=$value ;;
    --out) out=$value ;;
    *) usage_or_die "$option" ;;
  esac
  shift "$used" || die "$option needs a value"
done
check_percent --floor "$floor"
[[ -n $out ]] || die "--out takes the name of a folder"

dir=$root/build/coverage
profiles=$(mktemp -d)
trap 'rm -rf "$profiles"' EXIT
objects=()
status=0

finding() {
  echo "quicvet: $*" >&2
  status=1
}

# replay TARGET PROFILE: runs the target's corpus, and writes how often each block ran as text.
replay() {
  local target=$1 profile=$profiles/$2 inputs
  mapfile -d '' inputs < <(find "$root/corpus/$target"/{seeds,regressions} -type f ! -name '.*' \
    -print0 2>/dev/null | sort -z)
  ((${#inputs[@]} > 0)) || die "the corpus of $target is missing: corpus/$target holds no input"
  if ! LLVM_PROFILE_FILE=$profile.profraw timeout --foreground 300 \
    "$dir/libexec/quicvet/replay/$target" "${inputs[@]}" 2>"$profile.log"; then
    tail -n 5 "$profile.log" >&2
    finding "an input of $target fails, so its coverage is unknown"
    return 1
  fi
  llvm-profdata merge --text "$profile.profraw" -o "$profile.txt" || die "no profile of $target"
}

replay_corpus() {
  local target
  while read -r target _; do
    if replay "$target" "$target.1" && replay "$target" "$target.2"; then
      objects+=(-object "$dir/libexec/quicvet/replay/$target")
      cmp -s "$profiles/$target".{1,2}.txt ||
        finding "the coverage of $target differs between two replays of the same inputs"
    fi
  done <"$dir/libexec/quicvet/targets.txt"
}

run_tests() {
  local program
  LLVM_PROFILE_FILE=$profiles/test-%m.profraw ctest --test-dir "$dir" -L library \
    --parallel "$(nproc)" --output-on-failure --no-tests=error >&2 || finding "a test fails"
  while read -r program; do objects+=(-object "$program"); done <"$dir/library_tests.txt"
}

llvm_cov() {
  llvm-cov "$1" "${objects[@]:1}" -instr-profile "$profiles/all.profdata" "${@:2}" "$root/lib" \
    -ignore-filename-regex '/lib/.*tests/[^/]*$' || die "llvm-cov $1 failed"
}

# measure LABEL: sums up the profiles so far.
measure() {
  llvm-profdata merge -sparse "$profiles"/*.profraw -o "$profiles/all.profdata" ||
    die "llvm-profdata failed"
  llvm_cov export -summary-only >"$profiles/summary.json"
  jq -r --arg name "$1" '.data[0].totals | def share: "\(.percent * 10 | round / 10)% of \(.count)";
    "\($name): \(.lines | share) lines and \(.branches | share) branches of lib/"' \
    "$profiles/summary.json"
}

install_packages build test
if $with_tests; then build coverage replayers library_tests; else build coverage replayers; fi

replay_corpus
((${#objects[@]} > 0)) || exit 1
measure "corpus"
if $with_tests; then
  run_tests
  measure "corpus and tests"
fi

llvm_cov show -format html -show-branches count -Xdemangler c++filt -output-dir "$out/coverage"
cp "$profiles/summary.json" "$out/coverage/"
echo "line view: $out/coverage/index.html"
jq -e ".data[0].totals.lines.percent >= $floor" "$profiles/summary.json" >/dev/null ||
  finding "line coverage is below the floor of $floor%"
exit "$status"
