#!/usr/bin/env bash
# Installs what is missing, builds, and runs `quicvet fuzz` with the arguments given.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"

build_suite "$@"
exec "$root/build/bin/quicvet" fuzz "$@"
