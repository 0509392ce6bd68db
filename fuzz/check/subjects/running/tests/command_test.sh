#!/usr/bin/env bash
# What a user meets: refusals, and a finding's way through replay, keep, known findings and the gate.
# Argument: the quicvet program.
# shellcheck source=fuzz/check/subjects/running/tests/peers.sh
source "$(dirname "$0")/peers.sh"
use_ngtcp2 server
need gtlsclient
quicvet=$1

exits 2 "$quicvet" check --connect "127.0.0.1:$(free_port)"
warned 'nothing listens at 127.0.0.1'
port=$(free_port)
listen python3 -c "import signal, socket
with socket.socket(type=socket.SOCK_DGRAM) as deaf: deaf.bind(('127.0.0.1', $port)); signal.pause()"
exits 2 "$quicvet" check --connect "127.0.0.1:$port"
warned 'answered nothing in 5 seconds.*--alpn'
exits 2 "$quicvet" check --client 'no-such-client {port}'
warned 'cannot start no-such-client'
exits 2 "$quicvet" check --client 'gtlsclient 127.0.0.1'
warned 'needs \{port\} or \{url\}'
exits 2 "$quicvet" check --client 'sh -c "echo no way >&2; exit 3" {port}'
warned 'ended with exit status 3 before it had connected'
warned 'no way'
exits 2 "$quicvet" check --client 'gtlsclient {host} {port}' --only datagram
warned "not 'datagram'"

# The placeholders, and a certificate for the host.
exits 2 "$quicvet" check --client "sh -c 'test -d \$0 && openssl x509 -in \$1 -noout -checkip \$2; echo \$3' {dir} {cert} {host} {url}"
warned '127.0.0.1 does match certificate'
warned '^https://127.0.0.1:[0-9]+/$'

start_ngtcp2_server -q --verify-client
exits 2 "$quicvet" check --connect "127.0.0.1:$port"
warned 'with --cert and --key'
exits 2 "$quicvet" check --connect "127.0.0.1:$port" --cert cert.pem --key cert.pem
warned 'cannot use the files of --cert and --key'
exits 0 "$quicvet" check --connect "127.0.0.1:$port" --cert cert.pem --key key.pem --only transport --time 0.01

if grep -qs '^0*1 ' /proc/net/if_inet6; then
  address=::1 start_ngtcp2_server -q
  server="[::1]:$port"
  exits 0 "$quicvet" check --connect "localhost:$port" --only transport --time 0.01
else
  start_ngtcp2_server -q
  server=127.0.0.1:$port
fi
exits 2 "$quicvet" check --connect "$server" --alpn other
warned 'no_application_protocol.*--alpn'
exits 2 "$quicvet" fuzz --connect "$server"
warned 'check --connect .* --time'

subject=(--connect "$server" --only handshake)
exits 1 "$quicvet" check "${subject[@]}" --time 0.01 --verbose --write-known known.json
said '^skipped +stack.retry-tag .*\(.+\)'
finding='first(.targets[].findings[] | select(.case == "handshake-to-server-forgery-before"))'
input=quicvet-out/$(jq -r "$finding.input" quicvet-out/report.json)
holds grep -q 'quicvet sends the server a Handshake packet that is coalesced' "$input.log"
holds grep -q 'class="client offending".*packet that is coalesced' quicvet-out/report.html
exits 1 bash -c "$(jq -r "$finding.reproduce" quicvet-out/report.json)"
said stack.coalesced-after-forgery
exits 0 "$quicvet" replay "${subject[@]}" --known known.json handshake "$input"

# The capture opens with the secrets that it holds.
if command -v tshark >/dev/null; then
  exits 0 tshark -n -r "$input.pcapng" -T fields -e tls.handshake.type
  said '(^|,)8(,|$)' # EncryptedExtensions
fi

exits 0 "$quicvet" keep handshake "$input" --name coalesced --connect "$server" --corpus kept
said 'It fails at present'
exits 1 "$quicvet" gate --connect "$server" --only frames --corpus kept --time 0.01
said 'regressions/coalesced'
