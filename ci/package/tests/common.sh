# shellcheck shell=bash
# What the tests of the installed and the fetched quicvet share. They work in a folder of their own.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../common.sh"

export CC=${CC:-clang} CXX=${CXX:-clang++}
projects=$root/ci/package/tests
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# Shows a command's output only if it fails.
quietly() {
  "$@" >"$scratch/log" 2>&1 || fail "$*"$'\n'"$(tail -n 40 "$scratch/log")"
}

# build_project PROJECT FOLDER [CMAKE OPTION...]
build_project() {
  quietly cmake -G Ninja -S "$projects/$1" -B "$2" "${@:3}"
  quietly cmake --build "$2" --parallel "$(nproc)"
}

# reaches_the_fault FUZZER [LIMIT]: whether a fuzzer of cxx_project/harness.cc gets from a real v1
# Initial to its fault. It stops there; the default limit only ends a test that would hang.
reaches_the_fault() {
  local corpus output
  corpus=$(mktemp -d -p "$scratch")
  cp "$root/fuzz/mutator/tests/data/datagrams/ngtcp2-v1-retry-1.bin" "$corpus"
  output=$("$1" -seed=1 "${2:--max_total_time=1200}" -artifact_prefix="$corpus/" "$corpus" 2>&1) && return 1
  [[ $output == *"reached the fault"* ]] || fail "$1: $output"
}

expect_the_mutator_to_matter() {
  reaches_the_fault "$1/with_mutator" || fail "the mutator did not get past the tag"
  ! reaches_the_fault "$1/without_mutator" -runs=5000 || fail "the fault needs no mutator"
}

# expect_to_fuzz PREFIX: its quicvet fuzzes from an empty folder, and writes nowhere else.
expect_to_fuzz() {
  local folder before
  folder=$(mktemp -d -p "$scratch")
  before=$(find "$1" -printf '%p %s %T@\n')
  (cd "$folder" && quietly "$1/bin/quicvet" fuzz datagram --time 1 --jobs 1 --seed 1)
  quietly jq -e '.targets[0].executions > 0' "$folder/quicvet-out/report.json"
  quietly grep -q 'found LLVMFuzzerCustomMutator' "$folder/quicvet-out/logs/datagram.log"
  [[ $(find "$1" -printf '%p %s %T@\n') == "$before" ]] || fail "quicvet wrote under its prefix"
}
