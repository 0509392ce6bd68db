# shellcheck shell=bash
# Assertions for tests of the command, and a scratch folder that goes away with the test.
set -euo pipefail

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

fail() {
  echo "FAILED at line ${BASH_LINENO[-2]}: $*"
  tail -n 60 "$scratch"/std{out,err}
  exit 1
}

# exits STATUS COMMAND...: runs the command, and saves its output for `said` and `warned`.
exits() {
  local status=0
  "${@:2}" >"$scratch/stdout" 2>"$scratch/stderr" || status=$?
  ((status == $1)) || fail "exit status $status, not $1: ${*:2}"
}

said() { grep -qE -- "$1" "$scratch/stdout" || fail "not on standard output: $1"; }
warned() { grep -qE -- "$1" "$scratch/stderr" || fail "not on standard error: $1"; }
holds() { "$@" || fail "not true: $*"; }
