#!/usr/bin/env bash
# The seeds of `negotiation` reach each outcome in rare-outcomes.txt, so the layout can express it.
# How often a fuzzer gets there alone is a matter of chance, which ci/target-speed.sh measures.
# Argument: the target's replay program.
set -euo pipefail
here=$(dirname "$0")
# shellcheck source=ci/common.sh
source "$here/../../../ci/common.sh"

reached=$(QUICVET_COUNT_OUTCOMES=1 "$1" "$root"/corpus/negotiation/seeds/*)
while read -r outcome; do
  grep -q "$outcome" <<<"$reached" || die "no seed reaches: $outcome"
done <"$here/rare-outcomes.txt"
