#!/usr/bin/env bash
# install_packages, on a pretended system whose apt only takes notes.
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$(dirname "$0")/../../fuzz/tool/tests/assertions.sh"
mkdir "$scratch"/{ci,bin}
cp "$(dirname "$0")"/../{common.sh,packages.txt} "$scratch/ci"
cd "$scratch"
for program in awk bash cut dirname env grep mkdir rm touch; do ln -s "$(command -v $program)" bin; done

pretend() {
  printf '#!%s\n%s\n' "$BASH" "$2" >"bin/$1"
  chmod +x "bin/$1"
}
# shellcheck disable=SC2016 # the bodies of other programs
{
  pretend sudo 'exec "$@"'
  pretend dpkg-query 'grep -qxF -- "${*: -1}" "$HOME/installed" && echo installed'
  pretend dpkg-deb 'touch "$HOME/unpacked-$2"'
  pretend apt-cache 'grep -qxF -- "$2" "$HOME/unknown" || echo "  Candidate: 1.0"'
  pretend apt-get 'touch "$HOME/called"
    [[ $2 != download ]] || exec touch "$3_1.0.deb"
    [[ $* == *" install "* ]] || exit 0
    for package in "${@:7}"; do ! grep -qxF -- "$package" "$HOME/unknown" || exit 100; done
    printf "%s\n" "${@:7}" >>"$HOME/installed"'
  # As on Ubuntu 22.04, libFuzzer comes with the package clang. Of the headers it finds only fmt's.
  pretend clang++ 'if [[ $* == *fuzzer* ]]; then grep -qx clang "$HOME/installed"; else grep -q fmt/; fi'
}

# on_system "INSTALLED..." "UNKNOWN TO APT...": starts afresh.
on_system() {
  rm -f called
  tr ' ' '\n' <<<"$1" >installed
  tr ' ' '\n' <<<"$2" >unknown
}
get() {
  env -i HOME="$scratch" PATH="$scratch/bin" "${@:2}" "$BASH" -euo pipefail -c \
    "source ci/common.sh; install_packages $1"
}

# A name that apt lacks is no obstacle where its probe passes, and what is there is not installed.
on_system clang libclang-rt-dev
exits 0 get build
holds grep -qx cmake installed
holds test "$(grep -c 'libclang-rt-dev\|libfmt-dev' installed)" = 0
rm called
exits 0 get build
holds test ! -e called

# The probe is tried again after the rest is installed.
on_system '' libclang-rt-dev
sed -i 's/^build clang .*/build clang/' ci/packages.txt
exits 0 get build

on_system '' 'librapidcheck-dev libngtcp2-dev'
exits 2 get build
warned 'apt does not offer librapidcheck-dev\.'
on_system '' libngtcp2-dev
exits 0 get build
warned 'going on without libngtcp2-dev'

# Caddy's package would start a web server.
on_system '' ''
exits 0 get peers
holds test -e unpacked-caddy_1.0.deb
holds test "$(grep -c caddy installed)" = 0

on_system '' ''
exits 2 get build QUICVET_NO_INSTALL=1
warned 'the program cmake is missing'
for program in cmake ninja ld.lld pkg-config; do pretend $program true; done
exits 0 get build QUICVET_NO_INSTALL=1
warned 'Not found: .*libcli11-dev'
holds test ! -e called
