#!/usr/bin/env bash
# A real server accepts each variation. Arguments: send_flights, and perhaps a file of flights.
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$(dirname "$0")/../../../../tool/tests/assertions.sh"
send=$1
PATH+=:/usr/sbin
if ! command -v gtlsserver || ! command -v caddy || ! command -v openssl; then
  echo "gtlsserver, caddy or openssl is missing"
  [[ -z ${QUICVET_NO_SKIPS-} ]] && exit 77 || exit 1
fi
if (($# > 1)); then cat "$2"; else "$send"; fi | grep -v wrong-tag >"$scratch/left"
cd "$scratch"
trap 'kill $(jobs -p) || true; wait; rm -rf "$scratch"' EXIT
touch stdout stderr
openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem \
  -subj /CN=localhost -addext subjectAltName=DNS:localhost 2>/dev/null
read -r ngtcp2 retrying caddy < <(python3 -c 'import socket
held = [socket.socket(type=socket.SOCK_DGRAM) for _ in range(3)]
print(*(one.bind(("127.0.0.1", 0)) or one.getsockname()[1] for one in held))')
gtlsserver -q 127.0.0.1 "$ngtcp2" key.pem cert.pem >/dev/null 2>&1 &
gtlsserver -q -V 127.0.0.1 "$retrying" key.pem cert.pem >/dev/null 2>&1 &
printf '{\nadmin off\nauto_https off\nservers {\nprotocols h3\n}\n}\nhttps://:%s {\nbind 127.0.0.1\ntls cert.pem key.pem\n}\n' \
  "$caddy" >Caddyfile
HOME=$scratch XDG_CONFIG_HOME='' XDG_DATA_HOME='' caddy run >/dev/null 2>&1 &

# awaits PORT ANSWER
awaits() {
  for _ in {1..300}; do
    [[ $("$send" "127.0.0.1:$1" <<<grease+ipv6) != *" $2" ]] || return 0
    sleep 0.1
  done
  fail "the server on port $1 never answered: $2"
}
awaits "$ngtcp2" accepted
awaits "$retrying" Retry
awaits "$caddy" accepted

# offer PORT GREP_ARGUMENT...: sends the flights that are left and match, and strikes off the accepted.
offer() {
  { grep "${@:2}" left || true; } | "$send" "127.0.0.1:$1" | tee -a stdout |
    sed -n 's/ accepted$//p' >accepted
  { grep -vxFf accepted left || true; } >rest
  mv rest left
}
offer "$ngtcp2" -v retry
offer "$retrying" retry
offer "$caddy" -v retry
echo "$(grep -c ' accepted$' stdout) accepted; left: $(paste -sd ' ' left)"
# Which versions the servers speak depends on their releases. So does a fixed bit of 0, which a
# server need not take with a token that is not its own (RFC 9287 section 3.1).
holds test -z "$(grep -vxE 'v2.*|draft-.*|fixed-bit-clear' left)"
holds test "$(grep -c ' accepted$' stdout)" -gt 70
