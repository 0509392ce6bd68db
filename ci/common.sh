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

# Prints the lines that ci/packages.txt has for the given jobs, less the job.
needs_of() {
  awk -v jobs=" $* " '!/^#/ && index(jobs, " " $1 " ") && !seen[$2]++ { print $2, $3, $4 }' \
    "$root/ci/packages.txt"
}

# Prints the packages that ci/packages.txt lists for the given jobs.
packages_for() { needs_of "$@" | cut -d ' ' -f 1; }

# Debian keeps servers in /usr/sbin, which is not on a user's path.
unpacked=$root/build/unpacked
PATH+=:/usr/sbin:$unpacked/usr/bin

# has PACKAGE [PROBE]: whether the package is installed, or what it would bring is here anyway.
has() {
  local probe=${2-}
  [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$1") != installed* ]] || return 0
  case $probe in
    program:*) command -v "${probe#*:}" ;;
    module:*) python3 -c "import ${probe#*:}" ;;
    header:*)
      "$(command -v clang++ || echo c++)" -x c++ -E - \
        <<<"#if !__has_include(<${probe#*:}>)"$'\n#error\n#endif'
      ;;
    libfuzzer)
      clang++ -x c++ -fsanitize=fuzzer,address - -o /dev/null \
        <<<'extern "C" int LLVMFuzzerTestOneInput() { return 0; }'
      ;;
    *) false ;;
  esac
} >/dev/null 2>&1

# Prints the lines of needs_of that this machine does not meet.
unmet_needs_of() {
  local package probe how
  while read -r package probe how; do
    has "$package" "$probe" </dev/null || echo "$package $probe $how"
  done < <(needs_of "$@")
}

unpack_package() (
  mkdir -p "$unpacked" && cd "$unpacked" && apt-get -qq download "$1" && dpkg-deb -x "$1"_*.deb . &&
    rm "$1"_*.deb
)

# Gets those of the given lines of needs_of that apt offers. The others may come with them under
# another name: Ubuntu 22.04 has no libclang-rt-dev, and its clang brings libFuzzer.
get_with_apt() {
  local need package how as_root=() install=() unpack=()
  if ((EUID != 0)); then
    command -v sudo >/dev/null || return 0
    as_root=(sudo)
  fi
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
  # One unreachable source must not stop an install that does not need it.
  "${apt[@]}" update || echo "quicvet: apt-get update failed; trying the lists at hand"
  for need in "$@"; do
    read -r package _ how <<<"$need"
    [[ $(LC_ALL=C apt-cache policy "$package") == *'Candidate: '[0-9]* ]] || continue
    if [[ $how == unpack ]]; then unpack+=("$package"); else install+=("$package"); fi
  done
  if ((${#install[@]} > 0)); then
    echo "quicvet: installing ${install[*]} (QUICVET_NO_INSTALL=1 installs nothing)"
    "${apt[@]}" install -y --no-install-recommends "${install[@]}" ||
      die "could not install: ${install[*]}"
  fi
  for package in "${unpack[@]}"; do
    echo "quicvet: unpacking $package into $unpacked"
    unpack_package "$package" || die "could not unpack $package"
  done
} >&2

# Installs what the given jobs need and this machine lacks, unless $QUICVET_NO_INSTALL is set.
install_packages() {
  local unmet need package how missing=() lacking=()
  mapfile -t unmet < <(unmet_needs_of "$@")
  ((${#unmet[@]} > 0)) || return 0
  local may_install=false
  if [[ ${QUICVET_NO_INSTALL:-0} == 0 ]] && command -v apt-get >/dev/null; then
    may_install=true
    get_with_apt "${unmet[@]}"
    mapfile -t unmet < <(unmet_needs_of "$@")
  fi
  for need in "${unmet[@]}"; do
    read -r package _ how <<<"$need"
    if [[ -n $how ]]; then lacking+=("$package"); else missing+=("$package"); fi
  done
  ((${#lacking[@]} == 0)) || echo "quicvet: going on without ${lacking[*]}" >&2
  ((${#missing[@]} > 0)) || return 0
  if $may_install; then
    ((EUID == 0)) || command -v sudo >/dev/null ||
      die "no sudo here. As root, run: apt-get install ${missing[*]}"
    die "apt does not offer ${missing[*]}. Install the equivalents, and set QUICVET_NO_INSTALL=1"
  fi
  # A probe cannot see everywhere that CMake can, so the build has the last word.
  echo "quicvet: installing nothing. Not found: what Debian calls ${missing[*]}" >&2
  for need in "${unmet[@]}"; do
    [[ $need =~ \ program:(clang\+\+|cmake|ninja|ld\.lld|pkg-config)\  ]] || continue
    die "the program ${BASH_REMATCH[1]} is missing"
  done
}

# Runs a compiler, or what starts one, about a tenth faster: with huge pages and larger caches in
# glibc's allocator. Other C libraries ignore this.
with_roomy_heap() {
  local malloc=glibc.malloc
  GLIBC_TUNABLES=$malloc.hugetlb=1:$malloc.tcache_count=1000:$malloc.top_pad=0x2000000:$malloc.mmap_threshold=0x2000000 "$@"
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
    with_roomy_heap cmake --build "$dir" --parallel "$(nproc)" --target "${@:-all}" 9<&- ||
      die "the build in $dir failed"
  ) 9>"$dir/.lock" >&2 || exit 2
}

# Builds a program of props/benchmarks in build/speed.
build_benchmark() {
  install_packages build test speed
  (cd "$root" && cmake --preset default -B build/speed --log-level=WARNING \
    -DQUICVET_BUILD_BENCHMARKS=ON -DQUICVET_{BUILD_SUITE,BUILD_TESTS,INSTALL}=OFF) >/dev/null ||
    die "CMake could not configure $root/build/speed"
  build speed "$1"
}

# Installs and builds what `quicvet fuzz` needs to run with the given arguments.
build_suite() {
  local engine=libfuzzer fast=false previous='' argument preset=fast
  for argument in "$@"; do
    [[ $previous != --engine ]] || engine=$argument
    [[ $argument != --engine=* ]] || engine=${argument#*=}
    [[ $argument != --fast ]] || fast=true
    previous=$argument
  done
  if [[ $engine == afl ]]; then install_packages build afl; else install_packages build; fi
  build default suite
  if [[ $engine == afl ]]; then
    $fast || build afl fuzzers
    build afl-cmplog fuzzers
    preset=afl-fast
  fi
  # Once they are built, long runs use the fast fuzzers, unless those are older than the rest.
  if $fast || [[ -f $root/build/$preset/build.ninja ]]; then
    build "$preset" fuzzers
    touch "$root/build/libexec/quicvet/$engine-fast"/*
  fi
}

# Runs a command without address randomisation where the kernel allows that: the sanitizers of
# clang 14 and g++ 12 crash at start under 32 bits of mmap entropy.
without_aslr() {
  if setarch -R true 2>/dev/null; then setarch -R "$@"; else "$@"; fi
}

# How `quicvet fuzz` runs libFuzzer, for the scripts that measure it.
# shellcheck disable=SC2034 # for the caller
usual_asan_options=detect_stack_use_after_return=1:quarantine_size_mb=16 \
  usual_libfuzzer_flags=(-timeout=5 -entropic_scale_per_exec_time=1 -print_funcs=0)
