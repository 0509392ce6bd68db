#!/usr/bin/env bash
# Adds the quinn adapter to the build, lints it, and holds it to its release's known findings.
# Arguments go to ctest.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"
cd "$root"

install_packages build test quinn
cmake --preset default --log-level=WARNING -DQUICVET_QUINN=ON >/dev/null
build default suite lint_quinn
without_aslr ctest --test-dir build --output-on-failure --no-tests=error -R '\.quinn$' "$@"
