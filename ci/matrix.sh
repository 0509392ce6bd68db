#!/usr/bin/env bash
# Builds and tests on other systems and with other libraries. No test may be skipped, but for those
# of AFL++ and quinn, which ci/test.sh does not install.
#
# usage: ci/matrix.sh [--dir DIR] [--fresh] [--build DIR] [ROW...]
#   --dir DIR   keeps each row's system, build and log in DIR/ROW (default: build/matrix)
#   --fresh     removes those first; without it a row takes up where it last was
#   --build DIR the build for the row libcrypto (default: build)
#
# Rows (default: all). debian-13 and fips need root, and the others micromamba.
#   debian-13       the README's two commands, and the quinn adapter, in a root made by debootstrap
#   fips            that row's quicvet under Debian's FIPS provider
#   newest          a build with conda-forge's newest clang, fmt and OpenSSL
#   openssl-3.0.2   a build with the OpenSSL of Ubuntu 22.04
#   libcrypto       the build at hand, under the oldest and the newest libcrypto that it can load
#
# Exit status: 0 every row passed, 1 a row failed, 2 bad usage.
set -uo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"
# shellcheck source=ci/conda.sh
source "$root/ci/conda.sh"
export QUICVET_WERROR=ON QUICVET_NO_SKIPS=1

# Each row works in $folder, and says with `tested` what it had under test.
tested() { echo "$*" >>"$folder/tested.txt"; }

# run_tests BUILD [CTEST OPTION...]
run_tests() {
  without_aslr ctest --test-dir "$1" --parallel "$(nproc)" --output-on-failure --no-tests=error "${@:2}"
}

# in_debian COMMAND...: runs it in the copy of the checkout. Its mounts and processes end with it.
in_debian() {
  local system=$dir/debian-13/root
  unshare --mount --pid --kill-child --mount-proc="$system/proc" chroot "$system" \
    env --ignore-environment --chdir=/quicvet PATH=/usr/sbin:/usr/bin HOME=/root \
    ${http_proxy:+"http_proxy=$http_proxy"} QUICVET_WERROR=ON QUICVET_NO_SKIPS=1 "$@"
}

make_debian_root() {
  ((EUID == 0)) || die "debootstrap and chroot need root"
  install_packages matrix
  if [[ ! -d $folder/root/quicvet ]]; then
    rm -rf --one-file-system "$folder/root"
    debootstrap --variant=minbase trixie "$folder/root"
    # A service in the root would listen on this machine's ports.
    install /dev/stdin "$folder/root/usr/sbin/policy-rc.d" <<<$'#!/bin/sh\nexit 101'
  fi
  # By content, so that only what has changed is built again.
  rsync --recursive --links --perms --checksum --delete --exclude=/{.git,build,quicvet-out} \
    --exclude="/$(realpath --relative-to="$root" "$dir")" "$root/" "$folder/root/quicvet"
}

row_debian-13() {
  make_debian_root
  [[ ! -f $folder/root/quicvet/build/build.ninja ]] || in_debian cmake build -DQUICVET_QUINN=OFF >/dev/null
  in_debian ci/fuzz.sh
  in_debian ci/test.sh
  # This release of quinn has no file of known findings to be held to.
  in_debian ci/test-quinn.sh -R '^driven\.quinn$'
  # shellcheck disable=SC2016 # dpkg-query's own variables
  tested "$(in_debian dpkg-query -W -f '${source:Package} ${source:Upstream-Version}\n' \
    libngtcp2-dev librust-quinn-proto-dev libssl-dev)"
}

row_fips() {
  [[ -x $dir/debian-13/root/quicvet/build/bin/quicvet ]] || die "run the row debian-13 first"
  in_debian bash -c 'source ci/common.sh && install_packages fips'
  in_debian fuzz/selftest/tests/fips_test.sh build/bin/quicvet
  tested "$(in_debian dpkg-query -W openssl-provider-fips | tr '\t' ' ')"
}

# build_against PREFIX [CMAKE OPTION...]: not optimised, so the enumeration stays out. So does
# AFL++, which is bound to the system's clang.
build_against() {
  local build=$1/quicvet-build # It goes when the prefix is replaced.
  export CMAKE_PREFIX_PATH=$1 PKG_CONFIG_PATH=$1/lib/pkgconfig LDFLAGS=-Wl,-rpath,$1/lib
  cmake -S "$root" -B "$build" --preset default --log-level=WARNING \
    -DCMAKE_{C,CXX}_FLAGS=-O0 -DCMAKE_INSTALL_RPATH="$1/lib" "${@:2}"
  cmake --build "$build" --parallel "$(nproc)" -- -k 0
  [[ $(ldd "$build/bin/quicvet") == *"=> $1/"?(bin/../)lib/libcrypto.so* ]] ||
    die "quicvet does not load the libcrypto of $1"
  run_tests "$build" -E '^(enumeration|tool\.afl)'
}

row_newest() {
  local prefix=$folder/prefix packages=(compiler-rt) name compiler
  install_packages build test peers
  for name in clangxx fmt openssl; do packages+=("$(conda_newest "$name")"); done
  conda_prefix "$prefix" "${packages[@]}"
  tested "$(conda_releases "$prefix" clangxx fmt openssl)"
  # conda-forge's C++ library, over this system's C library and the packages built for it.
  mkdir -p "$folder/bin"
  for compiler in clang clang++; do
    printf '#!/usr/bin/env bash\nexec %q --sysroot=/ --gcc-toolchain=%q "$@"\n' \
      "$prefix/bin/$compiler" "$prefix" >"$folder/bin/$compiler"
    chmod +x "$folder/bin/$compiler"
  done
  build_against "$prefix" -DCMAKE_C_COMPILER="$folder/bin/clang" -DCMAKE_CXX_COMPILER="$folder/bin/clang++"
}

row_openssl-3.0.2() {
  install_packages build test peers
  conda_prefix "$folder/prefix" openssl=3.0.2
  tested "$(conda_releases "$folder/prefix" openssl)"
  build_against "$folder/prefix"
}

row_libcrypto() {
  local quicvet=$at_hand/bin/quicvet major release name
  # The tests that lean on libcrypto and take seconds.
  local names=(properties memory self_check vectors capture 'tool\.inspect' 'adapters\.ngtcp2')
  [[ -x $quicvet ]] || die "there is no build yet: run ci/test.sh"
  for name in "${names[@]}"; do
    ctest --test-dir "$at_hand" -N -R "^$name" | grep 'Test *#' >/dev/null || die "no test is called $name"
  done
  # Another major release has another soname, and would be passed over without a word.
  major=$(ldd "$quicvet" | sed -n 's/^\tlibcrypto\.so\.\([0-9]*\) .*/\1/p')
  for release in "$major.0.0" "$major"; do
    conda_prefix "$folder/$release" "openssl=$release"
    tested "$(conda_releases "$folder/$release" openssl)"
    # Not the prefix's other libraries.
    mkdir -p "$folder/$release/only"
    ln -sf "$folder/$release"/lib/lib{crypto,ssl}.so."$major" "$folder/$release/only"
    export LD_LIBRARY_PATH=$folder/$release/only
    [[ $(ldd "$quicvet") == *"=> $LD_LIBRARY_PATH/libcrypto.so"* ]] || die "quicvet does not load OpenSSL $release"
    run_tests "$at_hand" -R "^($(IFS='|' && echo "${names[*]}"))"
    unset LD_LIBRARY_PATH
  done
}

dir=$root/build/matrix at_hand=$root/build fresh=false rows=()
while (($#)); do
  split_option "$@"
  case $option in
    --dir) dir=$value ;;
    --build) at_hand=$value ;;
    --fresh) fresh=true used=1 ;;
    -*) usage_or_die "$option" ;;
    *)
      declare -F "row_$1" >/dev/null || die "there is no row '$1' (see --help)"
      rows+=("$1") used=1
      ;;
  esac
  shift "$used" || die "$option needs a value"
done
((${#rows[@]} > 0)) || rows=(debian-13 fips newest openssl-3.0.2 libcrypto)
{ mkdir -p "$dir" && dir=$(realpath "$dir"); } || die "--dir takes the name of a folder"
renice -n 15 $$ >/dev/null

failed=0 summary=()
for row in "${rows[@]}"; do
  folder=$dir/$row began=$SECONDS
  echo "== $row"
  ! $fresh || rm -rf --one-file-system "${folder:?}"
  { mkdir -p "$folder" && : >"$folder/tested.txt"; } || die "cannot write to $folder"
  # Not part of a condition, where bash would ignore -e.
  (
    set -e
    "row_$row"
  ) 2>&1 | tee "$folder/log.txt"
  status=$?
  verdict=passed
  skipped=$(awk '$4 == "(Skipped)" && $3 !~ /\.(afl|quinn)$/ { printf " %s", $3 }' "$folder/log.txt")
  [[ -z $skipped ]] || verdict="FAILED by skipping$skipped"
  ((status == 0)) || verdict="FAILED with status $status"
  [[ $verdict == passed ]] || failed=$((failed + 1))
  summary+=("$row: $verdict after $((SECONDS - began)) s ($(paste -sd , "$folder/tested.txt" | sed 's/, \?/, /g'))")
done
printf '%s\n' "${summary[@]}"
echo "rows: $((${#rows[@]} - failed)) passed, $failed failed"
((failed == 0))
