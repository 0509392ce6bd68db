# shellcheck shell=bash
# What the scripts of this folder share. Source it.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)

die() {
  echo "quicvet: $*" >&2
  exit 2
}

# Reads "--name value" or "--name=value" from the start of its arguments into $option and $value,
# and sets $used to the number of arguments that took.
# shellcheck disable=SC2034 # for the caller
split_option() {
  option=${1%%=*}
  if [[ $1 == *=* ]]; then value=${1#*=} used=1; else value=${2-} used=2; fi
}

# Ends the script on an option that it has no case for. --help prints its opening comment.
usage_or_die() {
  [[ $1 == --help || $1 == -h ]] || die "unknown argument '$1' (see --help)"
  sed -n '1d; /^#/!q; s/^# \?//p' "$0"
  exit 0
}

check_percent() {
  [[ $2 =~ ^(100|[1-9]?[0-9](\.[0-9]+)?)$ ]] || die "$1 takes a number from 0 to 100, not '$2'"
}

# Prints the packages that ci/packages.txt lists for the given jobs.
packages_for() {
  awk -v jobs=" $* " '!/^#/ && index(jobs, " " $1 " ") { print $2 }' "$root/ci/packages.txt"
}

# Installs what the given jobs need and this machine lacks.
install_packages() {
  local wanted missing=() package as_root=()
  mapfile -t wanted < <(packages_for "$@")
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    echo "quicvet: this system has no apt. The build needs its equivalents of: ${wanted[*]}" >&2
    for package in clang++ cmake ninja ld.lld pkg-config; do
      command -v "$package" >/dev/null || missing+=("$package")
    done
    ((${#missing[@]} == 0)) || die "these programs are missing: ${missing[*]}"
    return
  fi
  for package in "${wanted[@]}"; do
    dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    command -v sudo >/dev/null || die "no sudo here. As root, run: apt-get install ${missing[*]}"
    as_root=(sudo)
  fi
  echo "quicvet: installing ${missing[*]}" >&2
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
  # One unreachable source must not stop an install that does not need it.
  "${apt[@]}" update >&2 || echo "quicvet: apt-get update failed; trying the lists at hand" >&2
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >&2 ||
    die "could not install: ${missing[*]}"
}

# build PRESET [TARGET...]: configures build/ (default) or build/PRESET once, then builds.
build() {
  local preset=$1 dir=$root/build/$1
  shift
  [[ $preset != default ]] || dir=$root/build
  mkdir -p "$dir" || die "cannot create $dir"
  (
    flock 9 # Two scripts may start at once; two builds in one folder may not.
    if [[ ! -f $dir/build.ninja ]]; then
      (cd "$root" && cmake --preset "$preset" --log-level=WARNING) || die "CMake could not configure $dir"
    fi
    cmake --build "$dir" --parallel "$(nproc)" --target "${@:-all}" 9<&- || die "the build in $dir failed"
  ) 9>"$dir/.lock" >&2 || exit 2
}

# Installs and builds what `quicvet fuzz` needs to run with the given arguments.
build_suite() {
  local engine=libfuzzer previous='' argument
  for argument in "$@"; do
    [[ $previous != --engine ]] || engine=$argument
    [[ $argument != --engine=* ]] || engine=${argument#*=}
    previous=$argument
  done
  if [[ $engine == afl ]]; then install_packages build afl; else install_packages build; fi
  build default suite
  [[ $engine != afl ]] || build afl fuzzers
}

# Runs a command without address randomisation where the kernel allows that: the sanitizers of
# clang 14 and g++ 12 crash at start under 32 bits of mmap entropy.
without_aslr() {
  if setarch -R true 2>/dev/null; then setarch -R "$@"; else "$@"; fi
}

# apply_in DIR ARGUMENT...: git apply, with DIR as the top whatever repository it is in.
apply_in() {
  GIT_CEILING_DIRECTORIES=$(dirname "$1") git -C "$1" apply "${@:2}"
}

# How `quicvet fuzz` runs libFuzzer, for the scripts that measure it.
# shellcheck disable=SC2034 # for the caller
usual_asan_options=detect_stack_use_after_return=1:quarantine_size_mb=16 \
  usual_libfuzzer_flags=(-timeout=5 -entropic_scale_per_exec_time=1 -print_funcs=0)
