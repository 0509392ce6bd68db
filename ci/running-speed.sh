#!/usr/bin/env bash
# Times the fixed cases of --connect against Caddy and of --client against ngtcp2's client, each
# beside its goal. Run it on an idle machine, after ci/test.sh.
#
# usage: ci/running-speed.sh [QUICVET]
#   QUICVET   default: build/bin/quicvet
#
# Exit status: 0 both goals are met, 1 one is missed or a run could not be made.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"
[[ ${1-} != -* ]] || usage_or_die "$1"
quicvet=$(realpath "${1:-$root/build/bin/quicvet}")
[[ -x $quicvet ]] || die "$quicvet is missing: run ci/test.sh"
# shellcheck source=fuzz/check/subjects/running/tests/peers.sh
source "$root/fuzz/check/subjects/running/tests/peers.sh"
export QUICVET_NO_SKIPS=1

missed=0
# measure NAME GOAL OPTION...
measure() {
  local began=$SECONDS status=0 seconds
  "$quicvet" check "${@:3}" --time 0.01 >stdout 2>stderr || status=$?
  seconds=$((SECONDS - began))
  ((status < 2)) || fail "$1 could not be checked"
  printf '%-14s %5d cases in %3d s; the goal is %d s\n' "$1" \
    "$(jq '[.targets[].executions] | add' quicvet-out/report.json)" "$seconds" "$2"
  ((seconds < $2)) || missed=1
}

start_caddy
measure Caddy 30 --connect "127.0.0.1:$port"
use_ngtcp2 client
measure "ngtcp2 client" 60 --client "gtlsclient -q $both {host} {port} {url}"
exit "$missed"
