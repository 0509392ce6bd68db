# shellcheck shell=bash
# Starts Debian's servers on free ports of 127.0.0.1, for the tests and for ci/running-speed.sh. They
# end with the script, which works in a scratch folder. For programs on PATH that are not the system's
# own, $NGTCP2_RELEASE and $CADDY_SYSTEM name the files of known findings.
peers_folder=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$peers_folder/../../../../tool/tests/assertions.sh"
PATH=$PATH:/usr/sbin
started=()
trap 'kill "${started[@]}" 2>/dev/null || true; rm -rf "$scratch"' EXIT
cd "$scratch" || exit

skip() {
  echo "$*"
  [[ -z ${QUICVET_NO_SKIPS-} ]] || exit 1
  exit 77
}

need() { command -v "$1" >/dev/null || skip "$1 is not installed"; }

# use_known NAME: sets $known to that file of known findings.
use_known() {
  known=$peers_folder/../known/$1.json
  [[ -f $known ]] || skip "no findings are recorded for $1"
}

# use_ngtcp2 server|client: sets $known, and $both to the options for v1 and v2 with a switch.
use_ngtcp2() {
  local release
  need "gtls$1"
  release=${NGTCP2_RELEASE:-$(dpkg-query -W -f "\${Version}" "ngtcp2-$1" 2>/dev/null || true)}
  use_known "ngtcp2-$1-${release%%[+-]*}"
  # shellcheck disable=SC2034 # for the tests
  case $1-$release in
    server-0.*) both='--preferred-versions=v2draft,v1 --other-versions=v2draft,v1' ;;
    client-0.*) both='--preferred-versions=v1,v2draft --other-versions=v1,v2draft' ;;
    server-*) both='--preferred-versions=v2,v1 --available-versions=v2,v1' ;;
    client-*) both='--preferred-versions=v1,v2 --available-versions=v1,v2' ;;
  esac
}

# Sets $known.
use_caddy() {
  local system
  need caddy
  system=${CADDY_SYSTEM:-$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)}
  use_known "caddy-$(caddy version | grep -oE '^v?[0-9.]+' | tr -d v)-$system"
}

# A port of that IPv4 or IPv6 address that is free for UDP and TCP.
free_port() {
  python3 -c 'import socket, sys
family = socket.AF_INET6 if ":" in sys.argv[1] else socket.AF_INET
while True:
    with socket.socket(family, socket.SOCK_DGRAM) as udp, socket.socket(family) as tcp:
        udp.bind((sys.argv[1], 0))
        try:
            tcp.bind(udp.getsockname())
        except OSError:
            continue
        sys.exit(print(udp.getsockname()[1]))' "${1:-127.0.0.1}"
}

# listen COMMAND...: runs it in the background, until it has the UDP port $port.
listen() {
  "$@" >>server.log 2>&1 &
  started+=($!)
  for _ in {1..600}; do
    grep -qs "^ *[0-9]*: [0-9A-F]*:$(printf %04X "$port") " /proc/net/udp{,6} && return
    sleep 0.1
  done
  fail "$1 did not start: $(cat server.log)"
}

# make_certificate KEY_OPTION...: writes key.pem and cert.pem.
make_certificate() {
  need openssl
  openssl req -x509 -nodes -keyout key.pem -out cert.pem -subj /CN=localhost \
    -addext subjectAltName=DNS:localhost "$@" 2>/dev/null
}

# Each sets $port.
start_ngtcp2_server() {
  [[ -f cert.pem ]] || make_certificate -newkey ec -pkeyopt ec_paramgen_curve:P-256
  local host=${address:-127.0.0.1}
  port=$(free_port "$host")
  listen gtlsserver "$@" "$host" "$port" key.pem cert.pem
}

start_caddy() {
  need caddy
  [[ -f cert.pem ]] || make_certificate -newkey ec -pkeyopt ec_paramgen_curve:P-256
  port=$(free_port)
  printf '%s\n' '{' 'admin off' 'auto_https off' '}' "https://localhost:$port {" 'bind 127.0.0.1' \
    'tls cert.pem key.pem' '}' >Caddyfile
  listen env XDG_DATA_HOME=. XDG_CONFIG_HOME=. caddy run --config Caddyfile --adapter caddyfile
}

# troubled OWN_PORT TROUBLE...: the command of a server with these troubles, in front of that at $port.
troubled() { echo "python3 -IS $peers_folder/troubled.py $1 $port ${*:2}"; }

reported() { jq -e "$1" quicvet-out/report.json >/dev/null || fail "not true of the report: $1"; }

# input_of PATTERN: the input of the first new finding whose whole case name matches.
input_of() {
  jq -er "\"quicvet-out/\" + first(.targets[].findings[] | select(.case | test(\"^$1$\"))).input" \
    quicvet-out/report.json || fail "no finding is named $1" >&2
}

# found STATUS RULE...: each of these rules, without its "stack.", has that status in the last report.
found() {
  local rule
  for rule in "${@:2}"; do
    holds jq -e "any(.rules[]; .id == \"stack.$rule\" and .status == \"$1\")" quicvet-out/report.json
  done
}
