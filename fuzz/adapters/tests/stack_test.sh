#!/usr/bin/env bash
# A shipped adapter's battery finds exactly what its stack's file of known findings lists.
# Arguments: the quicvet program, the adapter's name and the stack's release. Skipped for a release
# without such a file, unless $QUICVET_NO_SKIPS is set.
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$(dirname "$0")/../../tool/tests/assertions.sh"
known=$(dirname "$0")/../$2/known-$3.json
if [[ ! -f $known ]]; then
  echo "no findings are recorded for $2 $3: there is no $known"
  [[ -z ${QUICVET_NO_SKIPS-} ]] || exit 1
  exit 77
fi

exits 0 "$1" check --adapter "$2" --known "$known" --time 0.01 --out "$scratch/out"
holds jq -e '.stale == [] and any(.rules[]; .status == "known")' "$scratch/out/report.json"

# A released id has the status of what is reported in its place.
# shellcheck disable=SC2016 # a program for jq
holds jq -e '(.rules | INDEX(.id)) as $rules | all(.targets[].known[]? | .released_id // empty;
  $rules[.].status == "known" and $rules[.].broken != [])' "$scratch/out/report.json"
holds jq -e 'any(.targets[].known[]?; .released_id == "client.ignores-vn")' "$scratch/out/report.json"
