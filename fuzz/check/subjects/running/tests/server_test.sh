#!/usr/bin/env bash
# With --server, one command gives two different crashes, a hang and the other findings.
# Argument: the quicvet program.
# shellcheck source=fuzz/check/subjects/running/tests/peers.sh
source "$(dirname "$0")/peers.sh"
use_ngtcp2 server
quicvet=$1

exits 2 "$quicvet" check --server ngtcp2
warned 'needs \{port\}.*--adapter'
exits 2 "$quicvet" check --server 'sh -c "echo no way >&2; exit 3" {port}'
warned 'ended with exit status 3 before it had answered'
warned 'no way'
exits 2 "$quicvet" check --server 'true {port}' --client 'true {port}'
warned 'give only one of'
exits 2 "$quicvet" check --adapter template --parallel 2
warned 'parallel needs one of --server, --connect, --client'

# The placeholders, and a key that goes with the certificate.
exits 0 "$quicvet" check --server 'gtlsserver -q --htdocs {dir} {host} {port} {key} {cert}' \
  --only transport --parallel 8 --known "$known" --time 0.01

start_ngtcp2_server -q
server=(--server "$(troubled '{port}' segfault panic hang)" --only handshake)
exits 1 "$quicvet" check "${server[@]}" --time 0.01 --write-known known.json
found finding no-crash no-hang coalesced-after-forgery
found pass parameters-invalid
reported 'all(.targets[]; .error | not)'
segfault=$(input_of signal-11-segmentation-fault-on-handshake-initial-to-server-invalid-initial)
panic=$(input_of 'panic in main.readVersions')
hang=$(input_of 'hang-on-handshake-.+')
holds grep -q 'quicvet sends the server an Initial packet in 1199 bytes' "$segfault.log"
holds grep -q 'reading a short Initial' "$segfault.log"
holds grep -q '/src/main.go:9' "$panic.log"
holds test -s "$segfault.pcapng" -a -s "$panic.pcapng" -a -s "$hang.pcapng"
holds grep -qE '^#[0-9]+ .*pause|With gdb installed' "$hang.log"

# Each input is a regression test, and the file that was written covers it.
exits 1 "$quicvet" replay "${server[@]}" handshake "$segfault" "$panic"
said signal-11-segmentation-fault
said 'panic in main.readVersions'
exits 0 "$quicvet" replay "${server[@]}" --known known.json handshake "$segfault" "$panic" "$hang"
exits 0 "$quicvet" replay --server "$(troubled '{port}')" handshake "$segfault"

# So does an entry that names the case alone, as older files do.
echo '{"format": 1, "findings": [{"rule": "stack.no-crash",
  "case": "initial-to-server-invalid-initial", "reason": "it stops the server"}]}' >older.json
exits 0 "$quicvet" replay "${server[@]}" --known older.json handshake "$segfault"

# Of a sequence, the cases that are needed remain.
python3 -c 'import sys
inputs = [open(name, "rb").read() for name in sys.argv[1:]]
sys.stdout.buffer.write(b"".join(b"\0" + len(one).to_bytes(2, "big") + one for one in inputs))' \
  /dev/null "$panic" /dev/null "$segfault" >four
exits 1 "$quicvet" replay --server "$(troubled '{port}' pair)" sequence four
said 'signal-11-segmentation-fault-on-sequence'
holds test "$(grep -c '^handshake: ' "$scratch/stderr")" = 2
