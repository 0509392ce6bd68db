#!/usr/bin/env bash
# deb.sh BUILD: makes the .deb and unpacks it into a folder, not the system. Then fuzzes with it,
# and links an adapter against it.
build_folder=$(realpath "${1:?usage: deb.sh BUILD}")
# shellcheck source=ci/package/tests/common.sh
source "$(dirname "$0")/common.sh"

quietly cpack --config "$build_folder/CPackConfig.cmake" -B package -D CPACK_DEBIAN_COMPRESSION_TYPE=none
[[ $(dpkg-deb --field package/quicvet_*.deb Depends) == *libssl3* ]] || fail "no runtime dependencies"
quietly dpkg-deb --extract package/quicvet_*.deb unpacked
expect_to_fuzz "$scratch/unpacked/usr"

build_project cxx_project cxx -DCMAKE_PREFIX_PATH="$scratch/unpacked/usr" \
  -DADAPTER_SOURCE="$scratch/unpacked/usr/share/quicvet/src/fuzz/adapters/template/adapter.c"
quietly cxx/stack_header -seed=1 -runs=200
echo ".deb: passed"
