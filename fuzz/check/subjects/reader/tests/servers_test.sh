#!/usr/bin/env bash
# A real server accepts each variation. Arguments: send_flights, and perhaps a file of flights.
send=$(realpath "$1")
flights=$(if (($# > 1)); then cat "$2"; else "$send"; fi)
# shellcheck source=fuzz/check/subjects/running/tests/peers.sh
source "$(dirname "$0")/../../running/tests/peers.sh"
grep -v wrong-tag <<<"$flights" >left
touch stderr

need gtlsserver
start_ngtcp2_server -q
ngtcp2=$port
start_ngtcp2_server -q --validate-addr
retrying=$port
# Not start_caddy: this one must answer to any name.
need caddy
port=$(free_port)
printf '%s\n' '{' 'admin off' 'auto_https off' '}' "https://:$port {" 'bind 127.0.0.1' \
  'tls cert.pem key.pem' '}' >Caddyfile
listen env XDG_DATA_HOME=. XDG_CONFIG_HOME=. caddy run --config Caddyfile --adapter caddyfile
caddy=$port

# Not every answer counts as acceptance.
holds test "$("$send" "127.0.0.1:$retrying" <<<plain)" = 'plain Retry'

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
