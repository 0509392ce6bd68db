#!/usr/bin/env bash
# Runs `quicvet gate` for a CI job, and exits as it does. The options come from the environment:
#   QUICVET_GATE_ADAPTER, _SERVER, _KNOWN, _FAIL_ON, _CORPUS, _TIME, _SEED, _JOBS and _OUT
#                            each that option
#   QUICVET_GATE_ARGUMENTS   more arguments, one a line
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/../common.sh"
(($# == 0)) || usage_or_die "$1"
command -v quicvet >/dev/null || die "quicvet is not on the path: run ci/action/install.sh first"

out=${QUICVET_GATE_OUT:-quicvet-out}
arguments=("--out=$out")
for name in adapter server known fail_on corpus time seed jobs; do
  variable=QUICVET_GATE_${name^^}
  [[ -z ${!variable-} ]] || arguments+=("--${name/_/-}=${!variable}")
done
# Without the spaces around a line, which YAML makes hard to see.
while IFS=$' \t\r' read -r line; do
  [[ -z $line ]] || arguments+=("$line")
done <<<"${QUICVET_GATE_ARGUMENTS-}"

# No report of an earlier run may be uploaded as this one's.
rm -f -- "$out"/{report.json,report.html,summary.md,junit.xml} || die "cannot write to $out"

if [[ -n ${GITHUB_ACTIONS-} ]]; then
  # The output quotes packets and the stack under test, which must not give the runner commands.
  token=$(</proc/sys/kernel/random/uuid)
  echo "::stop-commands::$token"
  trap 'echo "::$token::"' EXIT
fi

# In the background, so that a job's timeout reaches it and it can still write its reports.
stopped=false gate=''
stop() {
  stopped=true
  [[ -z $gate ]] || kill -TERM "$gate" 2>/dev/null || true
}
trap stop INT TERM
quicvet gate "${arguments[@]}" &
gate=$!
! $stopped || stop
while kill -0 "$gate" 2>/dev/null; do wait "$gate" || true; done
status=0
wait "$gate" || status=$?

if [[ -n ${GITHUB_STEP_SUMMARY-} ]]; then
  cat -- "$out/summary.md" 2>/dev/null ||
    echo "quicvet gate ended with status $status and no report. The job's log says why."
fi >>"${GITHUB_STEP_SUMMARY:-/dev/null}"
exit "$status"
