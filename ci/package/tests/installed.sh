#!/usr/bin/env bash
# installed.sh BUILD: installs that build, moves the prefix, and uses all of it from there.
build_folder=$(realpath "${1:?usage: installed.sh BUILD}")
# shellcheck source=ci/package/tests/common.sh
source "$(dirname "$0")/common.sh"

quietly cmake --install "$build_folder" --prefix "$scratch/first"
prefix=$scratch/moved
mv first "$prefix"
! grep -rlF --include='*.cmake' --include='*.pc' -e "\"$root" -e "=$root" "$prefix" ||
  fail "these files need the checkout"

expect_to_fuzz "$prefix"

build_project cxx_project cxx -DCMAKE_PREFIX_PATH="$prefix"
expect_the_mutator_to_matter cxx
build_project c_project c -DCMAKE_PREFIX_PATH="$prefix"
c/mutate || fail "the C interface made no Initial"

PKG_CONFIG_PATH=$(dirname "$(find "$prefix" -name quicvet.pc)")
export PKG_CONFIG_PATH
read -ra flags < <(pkg-config --cflags --libs quicvet-mutator)
quietly "$CC" "$projects/c_project/mutate.c" "${flags[@]}" -o mutate
./mutate || fail "the C interface made no Initial"
read -ra flags < <(pkg-config --libs quicvet-libfuzzer-mutator)
quietly "$CXX" -fsanitize=fuzzer cxx/CMakeFiles/harness.dir/harness.cc.o "${flags[@]}" -o fuzzer
reaches_the_fault ./fuzzer || fail "pkg-config did not link the mutator"
[[ -f $(pkg-config --variable=afl_mutator quicvet-mutator) ]] || fail "no mutator for AFL++"

(cd "$prefix/include" && find quicvet -name '*.h' -printf '#include <%p>\n') >headers.cc
quietly "$CXX" -std=c++20 -fsyntax-only -I "$prefix/include" headers.cc

# The mutator's own code must give a fuzzer no coverage.
! nm "$build_folder"/fuzz/mutator/libquicvet_*.a | grep -E '__sanitizer_cov|__sancov' ||
  fail "the mutator is instrumented"
