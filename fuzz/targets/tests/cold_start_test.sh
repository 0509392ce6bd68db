#!/usr/bin/env bash
# From one byte and no dictionary file, the given fuzzer of `negotiation` reaches rare outcomes.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/../../../ci/common.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

QUICVET_COUNT_OUTCOMES=1 without_aslr "$1" -seed=1 -runs=60000 -max_len=166 -print_funcs=0 \
  -artifact_prefix="$work/" >"$work/outcomes" 2>"$work/log" || die "the fuzzer failed: $(tail "$work/log")"
for outcome in \
  'reads parameters, after a VN packet, in v1, stays, .*without version_information, completes' \
  'reads parameters, after a VN packet, in v1, switched, .*without version_information, choice not in use' \
  'reads parameters, after a VN packet, not in v1, .*without version_information, misses it' \
  'reads parameters, after a VN packet, .*strict, with it, lists the Original Version' \
  'may demand version_information, for its attempt, not for the version in use, gets none' \
  'a server, can only convert, with it, .*switches' \
  'an exchange, .*after a VN packet, without version_information, .*closes'; do
  grep -q "$outcome" "$work/outcomes" || die "never reached: $outcome"
done
