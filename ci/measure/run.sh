#!/usr/bin/env bash
# Starts the program of this folder for ci/planted.sh, ci/faults.sh, ci/sift.sh and ci/mutants.sh.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/../common.sh"

hash python3 git 2>/dev/null || install_packages test
exec python3 -B "$root/ci/measure" "$@"
