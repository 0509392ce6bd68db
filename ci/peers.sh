#!/usr/bin/env bash
# Checks other projects' running servers and clients, for docs/stack-results.md. Each runs with
# quicvet in a network namespace that has only loopback, and ends with it. Needs root.
#
# usage: ci/peers.sh [--dir DIR] [--root DIR] [--quicvet FILE] [--retry] [ROW...] [-- VERB ARGUMENT...]
#   --dir DIR        keeps conda-forge's packages, and each row's reports and log (default: build/peers)
#   --root DIR       the system that `ci/matrix.sh debian-13` makes (default: build/matrix/debian-13/root)
#   --quicvet FILE   default: build/bin/quicvet
#   --retry          has the servers, but for Caddy, answer every client with a Retry
#   -- VERB ...      in place of the battery, as in: ci/peers.sh nginx -- replay frames FILE
#
# Rows (default: all):
#   caddy aioquic-server aioquic-client openssl-client   conda-forge's newest; needs micromamba
#   nginx haproxy chromium firefox                       Debian 13's
#
# Exit status: 0 only known findings, 1 a new one, 2 a row could not be checked.

# shellcheck disable=SC2317 # the rows are called by name, in another shell
set -uo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"
# shellcheck source=ci/conda.sh
source "$root/ci/conda.sh"

declare -A from_conda=([caddy]=caddy [aioquic-server]=aioquic [aioquic-client]=aioquic [openssl-client]=openssl)
declare -A from_debian=([nginx]=nginx [haproxy]=haproxy [chromium]=chromium [firefox]=firefox-esr)
port=4433 # Every port of a new namespace is free.

# Each row works in $work, a folder under /tmp that the Debian 13 system sees too.
row_caddy() {
  cat >Caddyfile <<END
{
  admin off
  auto_https off
}
https://localhost:$port {
  bind 127.0.0.1
  tls certificate.pem key.pem
  respond ok
}
END
  check_server env HOME="$work" "$prefix/bin/caddy" run --config Caddyfile
}

row_aioquic-server() {
  check_server "$prefix/bin/python" "$root/ci/peers/aioquic_peer.py" "$port" ${retry:+--retry} \
    --serve certificate.pem key.pem
}

row_aioquic-client() {
  check_resident "$prefix/bin/python" "$root/ci/peers/aioquic_peer.py" "$port"
}

row_openssl-client() {
  check_client "$prefix/bin/openssl" s_client -quic -alpn h3 -ign_eof -CAfile '{cert}' -connect '{host}:{port}'
}

row_nginx() {
  cat >nginx.conf <<END
daemon off;
master_process off; # Nothing starts a worker anew, so a crash is seen.
pid nginx.pid;
events { worker_connections 4096; }
http {
  access_log off;
  server {
    listen 127.0.0.1:$port quic;
    ssl_certificate certificate.pem;
    ssl_certificate_key key.pem;
    quic_retry ${retry:-off};
    return 200;
  }
}
END
  check_server "${in_debian[@]}" nginx -p "$work" -c nginx.conf -e stderr
}

row_haproxy() {
  cat certificate.pem key.pem >both.pem
  cat >haproxy.cfg <<END
global
  limited-quic
  maxconn 4096
frontend quic
  mode http
  timeout client 30s
  bind quic4@127.0.0.1:$port ssl crt both.pem alpn h3 ${retry:+quic-force-retry}
  http-request return status 200
END
  check_server "${in_debian[@]}" haproxy -db -f haproxy.cfg
}

row_chromium() { check_resident python3 "$root/ci/peers/browser.py" "$port" chromium "${in_debian[@]}"; }

row_firefox() { check_resident python3 "$root/ci/peers/browser.py" "$port" firefox "${in_debian[@]}"; }

# start --udp|--tcp COMMAND...: returns once it listens.
start() {
  local tries=600
  "${@:2}" >"$folder/output.txt" 2>&1 &
  until [[ -n $(ss -Hln "$1" "sport = $port") ]]; do
    { kill -0 $! && ((tries-- > 0)); } 2>/dev/null || die "$row did not start: see $folder/output.txt"
    sleep 0.2
  done
}

check_server() {
  start --udp "$@"
  run_quicvet --connect "127.0.0.1:$port"
}

check_client() { run_quicvet --client "${*@Q}"; }

# For a client that is too slow to start once a case. The reports take their name from the link.
check_resident() {
  start --tcp "$@"
  ln -s "$root/ci/peers/ask.sh" "$row"
  check_client "$work/$row" "$port" '{port}' '{cert}'
  local status=$?
  # quicvet cannot see its crash, and would take the cases after it for ones that prove nothing.
  kill -0 $! 2>/dev/null || die "$row ended during the run: see $folder/output.txt"
  return "$status"
}

run_quicvet() {
  local known=$root/fuzz/check/subjects/running/known/$row-$release.json
  [[ ! -f $known ]] || set -- "$@" --known "$known"
  [[ ${verb[0]} != check ]] || set -- "$@" --out "$folder/out"
  cd "$called_from" && without_aslr "$quicvet" "${verb[@]}" "$@"
}

# Sets $release, and for conda-forge's packages $prefix.
install_row() {
  local package=${from_conda[$row]-} newest
  if [[ -n $package ]]; then
    prefix=$dir/$package/prefix
    newest=$(conda_newest "$package") || die "micromamba is needed, to get $package from conda-forge"
    conda_prefix "$prefix" "$newest"
    release=${newest#*=}
    return
  fi
  package=${from_debian[$row]}
  # Without that file, installing a server would start its service.
  [[ -x $system/usr/sbin/policy-rc.d ]] || die "$system is missing: run ci/matrix.sh debian-13"
  local debian=(chroot "$system" env PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive)
  [[ $("${debian[@]}" dpkg-query -W -f "\${db:Status-Status}" "$package" 2>/dev/null) == installed ]] ||
    "${debian[@]}" apt-get -qq -o DPkg::Lock::Timeout=300 install -y --no-install-recommends "$package" ||
    die "could not install $package"
  release=$("${debian[@]}" dpkg-query -W -f "\${source:Upstream-Version}" "$package")
}

# The first process of the row's namespaces.
run_row() {
  ip link set lo up && cd "$work" || exit 2
  in_debian=(chroot "$system" env --ignore-environment --chdir="$work" HOME="$work" PATH=/usr/sbin:/usr/bin)
  if [[ -v from_debian[$row] ]]; then
    mount --bind /tmp "$system/tmp" && mount --rbind /dev "$system/dev" &&
      mount -t proc proc "$system/proc" || exit 2
  fi
  PYTHONDONTWRITEBYTECODE=1 TMPDIR=$work "row_$row"
}

dir=$root/build/peers system=$root/build/matrix/debian-13/root quicvet=$root/build/bin/quicvet
verb=(check --time 1 --seed 1) rows=() called_from=$PWD prefix='' retry=''
while (($#)); do
  split_option "$@"
  case $option in
    --dir) dir=$value ;;
    --root) system=$value ;;
    --quicvet) quicvet=$value ;;
    --retry) retry=on used=1 ;;
    --) verb=("${@:2}") used=$# ;;
    -*) usage_or_die "$option" ;;
    *)
      declare -F "row_$1" >/dev/null || die "there is no row '$1' (see --help)"
      rows+=("$1") used=1
      ;;
  esac
  shift "$used" || die "$option needs a value"
done
((${#rows[@]} > 0)) || rows=(caddy aioquic-server aioquic-client openssl-client nginx haproxy chromium firefox)
((EUID == 0)) || die "namespaces and chroot need root"
[[ -x $quicvet ]] || die "$quicvet is missing: run ci/test.sh"
{ mkdir -p "$dir" && dir=$(realpath "$dir"); } || die "--dir takes the name of a folder"
system=$(realpath -m "$system")
install_packages isolation

work=$(mktemp -d /tmp/quicvet-peers.XXXXXX) || exit 2
trap 'rm -rf "$work"' EXIT
openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -days 2 -subj /CN=localhost \
  -addext subjectAltName=DNS:localhost -keyout "$work/key.pem" -out "$work/certificate.pem" 2>/dev/null ||
  die "openssl could not make a certificate"

worst=0
for row in "${rows[@]}"; do
  folder=$dir/$row
  mkdir -p "$folder" || die "cannot write to $folder"
  install_row
  echo "== $row $release"
  state=$(declare -f && declare -p root row release prefix system from_debian port work folder quicvet verb retry called_from)
  unshare --net --pid --kill-child --mount-proc bash -c "$state; run_row" 2>&1 | tee "$folder/log.txt"
  status=$?
  ((status <= worst)) || worst=$status
done
exit "$worst"
