# shellcheck shell=bash
# Programs and libraries from conda-forge, for the project's own wider tests. Source it after
# common.sh.

# conda_prefix DIR PACKAGE...: installs the packages in DIR, unless an earlier call did.
conda_prefix() {
  local record=$1/quicvet-packages.txt
  [[ $(cat "$record" 2>/dev/null) != "${*:2}" ]] || return 0
  command -v micromamba >/dev/null || die "micromamba is needed, to get ${*:2} from conda-forge"
  rm -rf "$1"
  micromamba create --yes --prefix "$1" --override-channels --channel conda-forge "${@:2}" >&2 ||
    die "micromamba could not install: ${*:2}"
  echo "${*:2}" >"$record"
}

# conda_releases DIR NAME...: prints the releases that are installed, as "fmt 12.2.0, ...".
conda_releases() {
  local name
  for name in "${@:2}"; do cat "$1/conda-meta/$name"-[0-9]*-*.json; done |
    jq -rs --args 'map(select(.name | IN($ARGS.positional[])) | "\(.name) \(.version)") | join(", ")' "${@:2}"
}

# Prints NAME=RELEASE for a package's newest release. Left to itself, the solver may trade that away.
conda_newest() {
  local releases
  releases=$(micromamba search --json --override-channels --channel conda-forge "$1") || exit 2
  echo "$1=$(jq -r '.result.pkgs[].version' <<<"$releases" | grep -x '[0-9.]*' | sort -V | tail -n 1)"
}
