#!/usr/bin/env bash
# Builds this checkout's quicvet and installs it in PREFIX, unless PREFIX holds the same already.
#
# usage: ci/action/install.sh [--prepare] PREFIX
#   --prepare   installs only the system's packages, and prints `prefix=`, `installed=` and a `key=`
#               under which to cache PREFIX
#
# Sourcing PREFIX/environment.sh lets the shell, CMake and pkg-config find it. Under GitHub Actions
# the job's later steps find it without that.
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/../common.sh"

prepare=false
[[ ${1-} != --prepare ]] || { prepare=true && shift; }
[[ ${1-} != -* ]] || usage_or_die "$1"
[[ $# == 1 && -n $1 ]] || die "name one folder to install in (see --help)"
prefix=$(realpath -m "$1")
record=$prefix/built-from.txt

# Changes with anything that the installed programs are made from, or load.
build_key() {
  {
    cat /etc/os-release
    uname -m
    clang++ --version
    packages_for build | xargs dpkg-query -W || true
    cd "$root" && find CMake* ci corpus fuzz lib props -type f -print0 | LC_ALL=C sort -z | xargs -0 sha256sum
  } 2>/dev/null | sha256sum | cut -c 1-32
}

install_packages build
key=quicvet-$(build_key)
installed=false
[[ $(cat "$record" 2>/dev/null) != "$key" ]] || installed=true
if $prepare; then
  printf '%s\n' "prefix=$prefix" "key=$key" "installed=$installed"
  exit 0
fi

if ! $installed; then
  build default suite
  # cmake --install goes by times, which a cache does not keep. Only our own folder is emptied.
  [[ ! -f $record ]] || rm -rf "$prefix"
  cmake --install "$root/build" --prefix "$prefix" >/dev/null || die "could not install in $prefix"
  echo "$key" >"$record"
fi

settings=("CMAKE_PREFIX_PATH=$prefix${CMAKE_PREFIX_PATH:+:$CMAKE_PREFIX_PATH}"
  "PKG_CONFIG_PATH=$(find "$prefix" -name quicvet.pc -printf %h)${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}")
# shellcheck disable=SC2016 # expanded when it is sourced
printf 'export PATH=%q:"$PATH" %q %q\n' "$prefix/bin" "${settings[@]}" >"$prefix/environment.sh"
[[ -z ${GITHUB_PATH-} ]] || echo "$prefix/bin" >>"$GITHUB_PATH"
[[ -z ${GITHUB_ENV-} ]] || printf '%s\n' "${settings[@]}" >>"$GITHUB_ENV"
echo "quicvet: installed in $prefix" >&2
