#!/usr/bin/env bash
# Plants bugs in a scratch copy of lib/, one at a time, and reports what catches each.
#
# usage: ci/planted.sh [OPTION...] [NAME...]
#   NAME            a patch of ci/planted/, or how its name starts (default: all)
#   --check         only check that the patches apply
#   --fuzzers-only  leave the known answers and the properties out, and do not build them
#   --target NAME   build and run only this fuzz target; may be repeated
#   --first         stop at the first thing that catches a bug
#   --time SECONDS  CPU time that each fuzz target gets for a bug (default: 10)
#   --seed N        the fuzzers' seed (default: 1)
#   --from DIR      take the patches from DIR
#
# Exit status: 0 if all are caught, 1 if one is missed, 2 if a patch does not apply or compile, or
# if the suite fails with no bug planted. The scratch copy and the logs stay in build/planted/.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"
export LC_ALL=C

check_only=false with_tests=true first_only=false budget=10 seed=1 from=$root/ci/planted names=() only=()
while (($#)); do
  split_option "$@"
  case $option in
    --check) check_only=true used=1 ;;
    --fuzzers-only) with_tests=false used=1 ;;
    --first) first_only=true used=1 ;;
    --target) only+=("$value") ;;
    --time) budget=$value ;;
    --seed) seed=$value ;;
    --from) from=$value ;;
    -*) usage_or_die "$option" ;;
    *) names+=("$(basename "$1" .patch)") used=1 ;;
  esac
  shift "$used" || die "$option needs a value"
done
[[ $budget =~ ^[1-9][0-9]{0,5}$ ]] || die "--time takes a whole number of seconds, not '$budget'"
[[ $seed =~ ^[1-9][0-9]{0,8}$ ]] || die "--seed takes a whole number from 1, not '$seed'"
[[ -d $from ]] || die "there is no folder '$from'"
from=$(cd "$from" && pwd)

patches=()
for name in "${names[@]:-}"; do
  found=("$from/$name"*.patch)
  [[ -f ${found[0]} ]] || die "no patch in $from has a name that starts with '$name'"
  patches+=("${found[@]}")
done

work=$root/build/planted
copy=$work/source
programs=$copy/build/libexec/quicvet
known_answers='*KnownAnswers*'

check_patches() {
  local patch stale=0
  for patch in "${patches[@]}"; do
    apply_in "$root" --check "$patch" && continue
    echo "quicvet: $(basename "$patch") does not apply" >&2
    stale=$((stale + 1))
  done
  ((stale == 0)) || die "$stale of ${#patches[@]} patches do not apply"
}

# Makes folders of the copy equal to the project's. Only files that differ get a new date.
refresh() {
  local file
  while IFS= read -rd '' file; do
    cmp -s "$root/$file" "$copy/$file" ||
      install -D -m "$(stat -c %a "$root/$file")" "$root/$file" "$copy/$file"
  done < <(cd "$root" && find "$@" -type f -print0)
  while IFS= read -rd '' file; do
    [[ -e $root/$file ]] || rm "$copy/$file"
  done < <(cd "$copy" && find "$@" -type f -print0)
}

# One object a source file. A bug may leave a variable unused, so lib/ is built without warnings.
configure() {
  cat >"$work/quiet-lib.cmake" <<'CMAKE'
function(quiet_lib)
  get_directory_property(libraries DIRECTORY lib BUILDSYSTEM_TARGETS)
  set_property(TARGET ${libraries} APPEND PROPERTY COMPILE_OPTIONS -w)
endfunction()
cmake_language(DEFER CALL quiet_lib)
CMAKE
  (cd "$copy" && cmake --preset edit -DCMAKE_CXX_FLAGS="-O1 -g1" \
    -DCMAKE_PROJECT_INCLUDE="$work/quiet-lib.cmake") >"$logs/build.log" 2>&1 ||
    die "CMake failed: see $logs/build.log"
}

make_in_copy() {
  cmake --build "$copy/build" --parallel "$(nproc)" --target "$@" >"$logs/build.log" 2>&1 </dev/null
}

# has_the_bug TARGET PROGRAM: builds it, and tells whether it differs from its clean self. Programs
# are built one by one, as most bugs are caught by the first few.
declare -A clean_sums
has_the_bug() {
  [[ -e $logs/$1.built || -e $logs/broken ]] || make_in_copy "$1" || touch "$logs/broken"
  touch "$logs/$1.built"
  [[ ! -e $logs/broken && $(cksum <"$2") != "${clean_sums[$2]:-}" ]]
}

# What a log blames: a rule, a sanitizer or a test.
cause_in() {
  local cause
  cause=$(sed -nE 's/.*rule ([a-z0-9.-]+) failed \(.*/\1/p
    s/.*ERROR: AddressSanitizer: requested allocation.*/allocation-size-too-big/p
    s/.*ERROR: (AddressSanitizer|libFuzzer): ([a-zA-Z-]+( signal)?).*/\2/p
    s/.*: runtime error: .*/undefined-behaviour/p
    s/.*Assertion .* failed.*/assertion/p
    s/^\[  FAILED  \] ([A-Za-z0-9/._]+).*/\1/p' "$1" | sed -n '1{s/ /-/g;p}')
  echo "${cause:-crash}"
}

# Prints the cause and succeeds if a test that the filter picks fails.
tests_catch() {
  local filter=$1 log=$logs/$2.log program
  for program in "${tests[@]}"; do
    [[ $filter != "$known_answers" || $program == */properties_test ]] || continue
    has_the_bug "$(basename "$program")" "$program" || continue
    if ! { without_aslr timeout 120 "$program" --gtest_filter="$filter" --gtest_fail_fast \
      --gtest_brief=1; } >"$log" 2>&1; then
      cause_in "$log"
      return 0
    fi
  done
  return 1
}

# fuzzers_catch SECONDS: gives each target that much CPU time, or with 0 only its seeds. Prints
# "CAUSE TARGET SECONDS EXECUTIONS" and succeeds if one of them finds something.
fuzzers_catch() {
  local seconds=$1 target size log=$logs/fuzzer.log TIMEFORMAT='cpu: %U %S'
  while read -r target size _; do
    has_the_bug "fuzz_$target" "$programs/libfuzzer/$target" || continue
    rm -rf "$work/grown" && mkdir "$work/grown"
    { time (
      ulimit -c 0 -t $((seconds > 0 ? seconds : 60))
      without_aslr "$programs/libfuzzer/$target" -seed="$seed" -runs=$((seconds > 0 ? -1 : 0)) \
        -max_len="$size" -dict="$root/corpus/$target/$target.dict" -print_final_stats=1 \
        "${usual_libfuzzer_flags[@]}" -exact_artifact_path="$logs/input" \
        "$work/grown" "$root/corpus/$target/seeds"
    ); } </dev/null >"$log" 2>&1 || true
    if grep -qE '^quicvet: rule |^SUMMARY: ' "$log"; then
      echo "$(cause_in "$log") $target $(awk '/^stat::number_of_executed_units/ { runs = $2 }
        /^cpu: / { printf "%.2f %d", $2 + $3, runs }' "$log")"
      return 0
    fi
    grep -q 'seed corpus: ' "$log" || { echo "not-started $target 0 0" && return 0; }
  done <<<"$targets"
  return 1
}

# Builds the clean copy and runs it: a suite that fails anyway would seem to catch everything.
prepare() {
  local program target started timed=() failure
  logs=$work/logs/clean tests=() fuzzers=()
  rm -rf "$work/logs" && mkdir -p "$logs"
  refresh CMakeLists.txt CMakePresets.json ci corpus docs fuzz lib props
  [[ -f $copy/build/build.ninja ]] || configure
  echo "quicvet: building and checking a clean copy in $copy" >&2
  make_in_copy build.ninja || die "CMake failed: see $logs/build.log"
  # Those with the narrowest rules first. The capture target tests the tool, not lib/.
  targets=$(grep -v '^capture ' "$programs/targets.txt" | tac)
  for target in "${only[@]}"; do
    cut -d ' ' -f 1 <<<"$targets" | grep -qxF -- "$target" || die "no target '$target' tests lib/"
  done
  ((${#only[@]} == 0)) || targets=$(awk -v only=" ${only[*]} " 'index(only, " " $1 " ")' <<<"$targets")
  mapfile -t fuzzers < <(awk '{ print "fuzz_" $1 }' <<<"$targets")
  make_in_copy "${fuzzers[@]}" || die "the build failed: see $logs/build.log"
  ! failure=$(fuzzers_catch 1) || die "with no bug planted: $failure (see $logs/fuzzer.log)"
  if $with_tests; then
    make_in_copy library_tests || die "the build failed: see $logs/build.log"
    while read -r program; do
      tests=("$program") started=$SECONDS
      ! failure=$(tests_catch '*' tests) || die "with no bug planted: $failure (see $logs/tests.log)"
      timed+=("$((SECONDS - started)) $program")
    done <"$copy/build/library_tests.txt"
    # The properties first, then the others from the quickest.
    mapfile -t tests < <(printf '%s\n' "${timed[@]}" | sed '\|/properties_test$|s/^/-/' | sort -n |
      cut -d ' ' -f 2-)
  fi
  for program in "${tests[@]}" "${fuzzers[@]/#fuzz_/$programs/libfuzzer/}"; do
    clean_sums[$program]=$(cksum <"$program")
  done
  cp -r "$programs/libfuzzer/." "$work/clean"
}

# Whether --first asks for no more tries.
is_settled() {
  $first_only && [[ $answers$properties$fuzzed == *[!-]* ]]
}

# Sets what the known answers, the properties and the fuzzers say of the planted copy.
try_planted() {
  answers=- properties=- fuzzed=-
  fuzzed=$(fuzzers_catch 0 || fuzzers_catch 1) || fuzzed=-
  if $with_tests && ! is_settled; then
    answers=$(tests_catch "$known_answers" answers) || answers=-
    is_settled || properties=$(tests_catch "-$known_answers" properties) || properties=-
  fi
  if [[ $fuzzed == - ]] && ((budget > 1)) && ! is_settled; then
    fuzzed=$(fuzzers_catch "$budget") || fuzzed=-
  fi
  [[ ! -e $logs/broken ]]
}

row() {
  printf '%-44s %-7s %-8s %-36s %-36s %-20s %7s %10s\n' "$@"
}

install_packages test
check_patches
if $check_only; then
  echo "all ${#patches[@]} patches apply"
  exit 0
fi

install_packages build
mkdir -p "$copy"
exec 8>"$work/.lock"
flock -n 8 || die "another run is using $work"
# A bug that drops a size check must not take the memory of the machine.
export ASAN_OPTIONS=$usual_asan_options:symbolize=0:max_allocation_size_mb=256:hard_rss_limit_mb=2048
export UBSAN_OPTIONS=symbolize=0
prepare

caught=0 broken=0 times=()
row bug gate answers properties fuzzers target seconds executions
for patch in "${patches[@]}"; do
  name=$(basename "$patch" .patch)
  logs=$work/logs/$name
  rm -rf "$logs" && mkdir "$logs"
  apply_in "$copy" "$patch" || die "$name does not apply to $copy"
  if try_planted; then
    read -r cause target seconds executions <<<"$fuzzed"
    [[ $cause != not-started ]] || die "$target did not start: see $logs/fuzzer.log"
    [[ $fuzzed == - ]] || without_aslr "$work/clean/$target" "$logs/input" >"$logs/clean.log" 2>&1 ||
      die "$logs/input fails $target with no bug planted"
    gate=MISSED
    [[ $answers$properties$fuzzed != *[!-]* ]] || gate=caught caught=$((caught + 1))
    [[ $fuzzed == - ]] || times+=("$seconds")
    [[ $answers == - ]] || answers=yes
    row "$name" "$gate" "$answers" "$properties" "$cause" "${target:--}" "${seconds:--}" "${executions:--}"
  else
    printf '%-44s ERROR   does not compile: see %s\n' "$name" "$logs/build.log"
    broken=$((broken + 1))
  fi
  apply_in "$copy" --reverse "$patch" || die "$name could not be taken out of $copy"
done

total="total: $caught of ${#patches[@]} caught, ${#times[@]} by the fuzzers alone"
if ((${#times[@]} > 0)); then
  total+=$(printf '%s\n' "${times[@]}" | sort -n |
    awk '{ at[NR] = $1 } END { printf " (median %s s, slowest %s s)", at[int(NR / 2) + 1], at[NR] }')
fi
((broken == 0)) || total+="; $broken do not compile"
echo "$total"
((broken == 0)) || exit 2
((caught == ${#patches[@]}))
