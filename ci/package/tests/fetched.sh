#!/usr/bin/env bash
# Builds an outside project that takes this working tree by FetchContent from a git URL, with none
# of the packages that only the tests and the tool need, and fuzzes with the mutator and an adapter.
# shellcheck source=ci/package/tests/common.sh
source "$(dirname "$0")/common.sh"

mkdir origin
cp -r "$root"/{CMakeLists.txt,ci,fuzz,lib,props} origin
quietly git -C origin init --initial-branch=main
quietly git -C origin add .
quietly git -C origin -c user.name=test -c user.email= -c commit.gpgSign=false commit -m quicvet

absent=(-DCMAKE_DISABLE_FIND_PACKAGE_{GTest,rapidcheck,benchmark,CLI11,fmt,nlohmann_json,ZLIB}"=ON")
build_project cxx_project cxx -DQUICVET_URL="file://$scratch/origin" "${absent[@]}" \
  -DADAPTER_SOURCE="$root/fuzz/adapters/template/adapter.c" -DCMAKE_UNITY_BUILD=ON \
  -DCMAKE_UNITY_BUILD_BATCH_SIZE=16
expect_the_mutator_to_matter cxx
quietly without_aslr cxx/stack_header -seed=1 -runs=200

[[ -z $(find cxx/_deps/quicvet-build -type f -executable) ]] || fail "it built programs of ours"
quietly cmake --install cxx --prefix prefix
[[ ! -e prefix ]] || fail "the user's project installs files of ours"
echo "FetchContent: passed"
