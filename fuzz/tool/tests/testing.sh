# shellcheck shell=bash
# What the tests of the command share. They get the quicvet program and the folder of the faulty
# programs as arguments, and work on a small installation of their own in a temporary folder.
set -euo pipefail

tests=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
# shellcheck disable=SC2034 # for the tests
source_root=$(cd "$tests/../../.." && pwd)
programs=$2
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$tests/assertions.sh"

# The space is there to be mishandled.
prefix="$scratch/a prefix"
libexec=$prefix/libexec/quicvet
shipped=$prefix/share/quicvet/corpus
mkdir -p "$prefix/bin" "$libexec"/{replay,libfuzzer,afl} "$scratch/user"
cp "$1" "$prefix/bin/quicvet"
cp "$programs"/faulty_{replay,fuzzer} "$prefix"
PATH=$prefix/bin:$PATH
cd "$scratch/user" || exit

# Installs the faulty target under each of the given names. A name that is no fault's is sound.
add_targets() {
  local name
  for name in "$@"; do
    ln "$prefix/faulty_replay" "$libexec/replay/$name"
    ln "$prefix/faulty_fuzzer" "$libexec/libfuzzer/$name"
    echo "$name 256 0 a test input" >>"$libexec/targets.txt"
    mkdir -p "$shipped/$name/seeds"
    printf 'a seed that breaks nothing' >"$shipped/$name/seeds/plain"
    printf '"BUG"\n"WASP"\n' >"$shipped/$name/$name.dict"
  done
}

# Compiles the adapter whose troubles $MISBEHAVE names.
build_misbehaving() {
  clang -shared -fPIC -I "$source_root" -I "$source_root/fuzz/adapters/include" \
    "$source_root/fuzz/adapters/tests/misbehaving.c" -o "$1"
}

# A limit on file size stands in for a full disk: writes come up short, then fail.
with_full_disk() { (ulimit -f 1 && exec "$@") 2> >(cat >&2) | cat; }

# reported FILTER: the jq filter is true of the last report. `of(NAME)` is a target's entry.
reported() {
  jq -e "def of(\$name): .targets[] | select(.name == \$name); $1" quicvet-out/report.json >/dev/null ||
    fail "not true of the report: $1 $(jq -c 'del(.targets[].coverage)' quicvet-out/report.json)"
}

# Prints the path of the input of a target's first finding.
finding_of() {
  jq -r --arg name "$1" '"quicvet-out/" + (.targets[] | select(.name == $name)).findings[0].input' \
    quicvet-out/report.json
}

# Waits for a command to succeed.
eventually() {
  for _ in {1..600}; do
    "$@" && return
    sleep 0.1
  done
  fail "never true: $*"
}

has_files() { [[ -n $(find "$@" -type f -print -quit 2>/dev/null) ]]; }

no_fuzzer_runs() {
  ! grep -qsF -f <(echo "$libexec") /proc/[0-9]*/cmdline
}
