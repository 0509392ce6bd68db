#!/usr/bin/env bash
# Sifts many patches before ci/planted.sh: replays the seeds on each in an unoptimised build with no
# sanitizer, which takes seconds. Patches move to DIR/caught or DIR/uncompilable; survivors stay.
#
# usage: ci/sift.sh [--tests] [DIR]
#   --tests  run the properties and the other tests of lib/ in place of the seeds
#   DIR      holds the patches (default: build/mutants)
#
# Exit status: 0 however many survive, 2 if a patch does not apply or the suite fails with none.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"
export LC_ALL=C

with_tests=OFF
[[ ${1-} != --tests ]] || { with_tests=ON && shift; }
(($# <= 1)) || usage_or_die "$2"
[[ ${1-} != -* ]] || usage_or_die "$1"
from=${1:-$root/build/mutants}
compgen -G "$from/*.patch" >/dev/null || die "there is no patch in '$from'"
from=$(cd "$from" && pwd)
work=$root/build/sift

# Most of the time to compile a file would go to these headers.
precompile() {
  printf '#include <%s>\n' algorithm array chrono deque functional map memory optional set span \
    sstream string variant vector openssl/evp.h tl/expected.hpp >"$work/common.h"
  [[ $with_tests == OFF ]] || echo '#include <gtest/gtest.h>' >>"$work/common.h"
  clang++ -std=c++20 -D_GLIBCXX_ASSERTIONS -fPIC -fpch-instantiate-templates -x c++-header "$work/common.h" \
    -o "$work/common.pch" || die "the headers could not be precompiled"
  echo "add_compile_options(-w -fPIC \"\$<\$<COMPILE_LANGUAGE:CXX>:SHELL:-include-pch '$work/common.pch'>\")" \
    >"$work/precompiled.cmake"
}

# try_target TARGET: returns 0 if it passes in this worker's copy, 1 if not, 2 if it does not build.
# TARGET is the name of a fuzz target, or with --tests the path of a test program.
try_target() {
  local built=replay_$1 command=("$copy/build/libexec/quicvet/replay/$1" "$root/corpus/$1/seeds"/*)
  [[ $with_tests == OFF ]] || built=${1##*/} command=("$1" --gtest_fail_fast)
  cmake --build "$copy/build" --parallel 1 --target "$built" >"$copy/log" 2>&1 </dev/null || return 2
  # A patch that drops a check may loop, or take the memory of the machine.
  (
    ulimit -c 0 -t 120 -v $((2 * 1024 * 1024))
    "${command[@]}" || exit 1
  ) >"$copy/log" 2>&1
}

# The capture target tests the tool, not lib/.
list_targets() {
  if [[ $with_tests == ON ]]; then
    cat "$copy/build/library_tests.txt"
  else
    awk '$1 != "capture" { print $1 }' "$copy/build/libexec/quicvet/targets.txt"
  fi
}

# Sets $targets, the quickest first.
prepare() {
  local target began timed=()
  mkdir "$copy" && cp -r "$root"/{CMakeLists.txt,CMakePresets.json,ci,corpus,docs,fuzz,lib,props} "$copy"
  (cd "$copy" && cmake --preset edit -DCMAKE_CXX_FLAGS="-O0 -D_GLIBCXX_ASSERTIONS" \
    -DQUICVET_ENGINE=none -DQUICVET_SANITIZERS= -DQUICVET_BUILD_TESTS="$with_tests" \
    -DCMAKE_PROJECT_INCLUDE="$work/precompiled.cmake") >"$copy/log" 2>&1 ||
    die "CMake failed: see $copy/log"
  while read -r target; do
    try_target "$target" || die "$target fails with no patch: see $copy/log"
    began=${EPOCHREALTIME/./}
    try_target "$target" || die "$target fails with no patch: see $copy/log"
    timed+=("$((${EPOCHREALTIME/./} - began)) $target")
  done < <(list_targets)
  mapfile -t targets < <(printf '%s\n' "${timed[@]}" | sort -n | cut -d ' ' -f 2-)
}

# The target that caught the last patch of a file is likely to catch the next.
declare -A last_catcher
sift() {
  local patch=$1 name file target status=0
  name=$(basename "$patch" .patch) file=$(sed -n '/^+++ /{p;q}' "$patch")
  apply_in "$copy" "$patch" || die "$name does not apply"
  for target in ${last_catcher[$file]-} "${targets[@]}"; do
    try_target "$target" || { status=$? && break; }
  done
  apply_in "$copy" --reverse "$patch" || die "$name could not be taken out of $copy"
  case $status in
    0) echo "$name survives" ;;
    1) echo "$name is caught by ${target##*/}" && last_catcher[$file]=$target && mv "$patch" "$from/caught" ;;
    *) echo "$name does not compile" && mv "$patch" "$from/uncompilable" ;;
  esac
}

install_packages build test
mkdir -p "$work" "$from/caught" "$from/uncompilable"
exec 8>"$work/.lock"
flock -n 8 || die "another run is using $work"
rm -rf "${work:?}"/* && mkdir "$work/taken"
precompile

# In the order of their files: what a header's patch makes stale is then built again only once.
mapfile -t patches < <(grep -H -m 1 '^+++ ' "$from"/*.patch | sed -E 's/(.*):\+\+\+ (.*)/\2\t\1/' | sort | cut -f 2)
workers=()
for worker in $(seq "$(nproc)"); do
  (
    copy=$work/$worker
    prepare
    for patch in "${patches[@]}"; do
      if mkdir "$work/taken/${patch##*/}" 2>/dev/null; then sift "$patch"; fi
    done
  ) &
  workers+=($!)
done
failed=false
for worker in "${workers[@]}"; do wait "$worker" || failed=true; done
! $failed || exit 2

count() { find "$1" -maxdepth 1 -name '*.patch' | wc -l; }
echo "total: $(count "$from/caught") caught, $(count "$from/uncompilable") do not compile," \
  "$(count "$from") left in $from"
