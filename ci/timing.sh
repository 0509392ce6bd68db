#!/usr/bin/env bash
# Asks whether the time to reject or seal a 1-RTT packet shows its key phase, its number or the
# number's length (RFC 9001 sections 6.3 and 9.5). It is no test: the answer depends on the machine.
#
# usage: ci/timing.sh [SAMPLES]   (for each row; default: 2000000)
#
# Exit status: 0 if the planted leak was flagged and the control was not, else 2.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"
[[ ${1:-1000} =~ ^[1-9][0-9]{3,7}$ ]] || usage_or_die "$1"

build_benchmark timing
exec "$root/build/speed/props/benchmarks/timing" "${1:-2000000}"
