#!/usr/bin/env bash
# Runs clang-format, shellcheck, flake8 and clang-tidy on all code, tests too, and mypy on all but
# tests. Checks which folder includes from which.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"
(($# == 0)) || usage_or_die "$1"
cd "$root"

install_packages build test lint speed

# Less the frozen copies of what earlier releases offered.
files() { git ls-files -z --cached --others --exclude-standard -- "$@" ':!ci/package/tests/compatibility/data'; }

files '*.h' '*.c' '*.cc' | xargs -0 clang-format --dry-run --Werror
files '*.sh' .ci/run | xargs -0 shellcheck --external-sources
files '*.py' | xargs -0 --no-run-if-empty flake8
files '*.py' ':!*/tests/*' ':!*_test.py' | xargs -0 --no-run-if-empty mypy --strict --cache-dir build/mypy
ci/check-includes.sh

# clang-tidy spends most of its time in system headers, so it reads CMake's unity files: large ones,
# and each source once although most are compiled twice.
lint=build/lint
cmake --preset default -B "$lint" --log-level=WARNING -DCMAKE_UNITY_BUILD_BATCH_SIZE=0 \
  -DQUICVET_ENGINE=none -DQUICVET_SANITIZERS= -DQUICVET_BUILD_BENCHMARKS=ON \
  -DQUICVET_PRECOMPILE=OFF >/dev/null
jq 'unique_by(.file)' "$lint/compile_commands.json" >"$lint/units.json"
mv "$lint/units.json" "$lint/compile_commands.json"
mapfile -t units < <(jq -r '.[].file' "$lint/compile_commands.json")

# Sources that no target of this build has, such as the examples for other projects.
mapfile -t others < <(comm -23 <(files '*.c' '*.cc' | xargs -0 realpath | sort) \
  <({ printf '%s\n' "${units[@]}" && sed -n 's/^#include "\(\/.*\)"$/\1/p' "${units[@]}"; } | xargs -d '\n' realpath | sort -u))

printf '%s\0' "${units[@]}" "${others[@]}" |
  with_roomy_heap xargs -0 -n 1 -P "$(nproc)" clang-tidy --quiet -p "$lint" --config-file=.clang-tidy \
    --extra-arg=-I{"$root","$root/$lint/include","$root"/fuzz/{mutator,adapters}/include} \
    --extra-arg=-Wno-unknown-warning-option 2> >(grep -v 'warnings\? generated' >&2)
echo "lint: clean"
