#!/usr/bin/env bash
# ci/oss-fuzz/check.sh [address|undefined|coverage [libfuzzer|afl]]
# Runs build.sh without Docker, under the variables that OSS-Fuzz documents, and checks each target
# as its runner would. libFuzzer builds use clang 19 and libc++; AFL++ brings its own clang.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/../common.sh"

export SANITIZER=${1:-address} FUZZING_ENGINE=${2:-libfuzzer} ARCHITECTURE=x86_64
flags="-O1 -fno-omit-frame-pointer -gline-tables-only -DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION"
fatal=array-bounds,bool,builtin,enum,function,integer-divide-by-zero,null,object-size,return
fatal+=,returns-nonnull-attribute,shift,signed-integer-overflow,unreachable,vla-bound,vptr
case $SANITIZER in
  address) flags+=" -fsanitize=address -fsanitize-address-use-after-scope" ;;
  undefined) flags+=" -fsanitize=$fatal,unsigned-integer-overflow -fno-sanitize-recover=$fatal" ;;
  coverage) flags+=" -fprofile-instr-generate -fcoverage-mapping -pthread" ;;
  *) die "the sanitizer is address, undefined or coverage, not '$SANITIZER'" ;;
esac
[[ $SANITIZER == coverage ]] || flags+=" -fsanitize=fuzzer-no-link"
case $FUZZING_ENGINE in
  libfuzzer)
    install_packages build oss-fuzz
    # Debian's libFuzzer, unlike that of OSS-Fuzz, needs libstdc++ itself.
    export CC=clang-19 CXX=clang++-19 CXXFLAGS="$flags -stdlib=libc++"
    export LIB_FUZZING_ENGINE="-fsanitize=fuzzer -l:libstdc++.so.6"
    ;;
  afl)
    install_packages build afl
    export CC=afl-clang-fast CXX=afl-clang-fast++ CXXFLAGS=$flags AFL_QUIET=1
    export LIB_FUZZING_ENGINE=/usr/lib/afl/libAFLDriver.a
    ;;
  *) die "the engine is libfuzzer or afl, not '$FUZZING_ENGINE'" ;;
esac

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CFLAGS=$flags SRC=${root%/*} WORK=$scratch/work OUT=$scratch/out
export UBSAN_OPTIONS=silence_unsigned_overflow=1
log=$scratch/log

fail() {
  tail -n 40 "$log" >&2
  echo "FAILED: $*" >&2
  exit 1
}

# Both print how many edges, or for coverage how many functions, are instrumented.
try_libfuzzer() {
  without_aslr "./$1" -seed=1 -runs=4 >"$log" 2>&1 || fail "$1 does not start without seeds"
  without_aslr "./$1" -seed=1 -runs=2000 -dict="$1.dict" "$1.seeds" >"$log" 2>&1 || fail "$1 failed"
  if [[ $SANITIZER == coverage ]]; then
    llvm-profdata-19 show default.profraw | sed -n 's/^Total functions: //p'
  else
    sed -n 's/^INFO: Loaded 1 modules *(\([0-9]*\) inline.*/\1/p' "$log"
  fi
}

try_afl() {
  without_aslr env AFL_NO_UI=1 AFL_NO_AFFINITY=1 AFL_SKIP_CPUFREQ=1 AFL_FAST_CAL=1 \
    AFL_I_DONT_CARE_ABOUT_MISSING_CRASHES=1 AFL_CRASHING_SEEDS_AS_NEW_CRASH=1 \
    afl-fuzz -V 1 -t 5000 -x "$1.dict" -i "$1.seeds" -o "$1.afl" -- "./$1" >"$log" 2>&1 ||
    fail "AFL++ cannot run $1"
  grep -q '^saved_crashes *: 0$' "$1.afl/default/fuzzer_stats" || fail "$1 crashed"
  sed -n 's/^total_edges *: //p' "$1.afl/default/fuzzer_stats"
}

(cd "$root" && without_aslr bash -eu .clusterfuzzlite/build.sh) >"$log" 2>&1 || fail "the build"
mv "$OUT" "$scratch/elsewhere"
cd "$scratch/elsewhere"
for folder in "$root"/corpus/*/seeds; do
  target=$(basename "${folder%/*}")
  for file in "$target"{,.dict,.options,_seed_corpus.zip}; do
    [[ -s $file ]] || fail "$file is missing"
  done
  ! ldd "$target" | grep -E 'lib(crypto|ssl|z)\.' || fail "$target needs that at run time"
  mkdir "$target.seeds"
  (cd "$target.seeds" && cmake -E tar xf "../${target}_seed_corpus.zip")
  if [[ $FUZZING_ENGINE == afl ]]; then size=$(try_afl "$target"); else size=$(try_libfuzzer "$target"); fi
  ((size >= 100)) || fail "$target is hardly instrumented: $size"
  echo "$SANITIZER, $FUZZING_ENGINE: $target passed"
done
