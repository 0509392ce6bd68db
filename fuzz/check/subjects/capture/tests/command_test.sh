#!/usr/bin/env bash
# quicvet check --capture on real traffic, and on invented captures that each hold one fault.
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$(dirname "$0")/../../../../tool/tests/assertions.sh"
quicvet=$1
cd "$(dirname "$0")/../../../../capture/data" || exit
out=$scratch/out

# check STATUS CAPTURE OPTION...: with the capture's key log, if it has one.
check() {
  local key_log=()
  [[ ! -f ${2%%.*}.keys ]] || key_log=(--keylog "${2%%.*}.keys")
  exits "$1" "$quicvet" check --capture "$2" "${key_log[@]}" --out "$out" "${@:3}"
}
reports() { jq -e "$1" "$out/report.json" >/dev/null || fail "not true of the report: $1"; }
status_of() { echo "(.rules[] | select(.id == \"$1\") | .status)"; }

for capture in *.pcap*; do
  [[ $capture != *draft29* && $capture != *snaplen* ]] || continue
  check 0 "$capture"
  reports "(.targets[0].notes | length) == 0 and $(status_of stack.tls-sent) == \"pass\""
done
check 0 ngtcp2-v1-key-update-repeated.pcap
reports "$(status_of stack.key-update-followed) == \"pass\""
exits 0 "$quicvet" check --capture - --out "$out" <ngtcp2-v1-key-update-repeated.pcap
warned 'did not open.*--keylog'
reports "$(status_of stack.key-update-followed) == \"skipped\""

# The adapter shows the same fault of ngtcp2, so its known findings cover the capture's.
check 1 ngtcp2-draft29.pcap
said 'the client of connection 1 .*, frame 1: .*no extension 0xffa5'
said 'the server of connection 1 .*, frame 2: .*no extension 0xffa5'
check 0 ngtcp2-draft29.pcap --known ../../adapters/ngtcp2/known-0.12.1.json

while read -r name end frame rule; do
  check 1 "unusual/$name.pcap"
  reports "[.targets[0].findings[] | .rule] == [\"$rule\"]"
  said "the $end of connection 1 .*, frame $frame: "
  note=$(jq -r '.targets[0].findings[0].message | sub("^.*, frame [0-9]+: "; "")' "$out/report.json")
  jq -r '.targets[0].findings[0].decoded' "$out/report.json" | grep -qF "note: $note" || fail "inspect differs: $note"
  check 0 "unusual/$name.pcap" --known ../../check/subjects/capture/tests/known-to-c2318f7.json
done <<'END'
chosen-version-differs client 1 stack.version-information-sent
crypto-in-0rtt client 2 stack.frames-sent
new-hello-after-retry client 3 stack.retry-followed
old-keys-higher-number client 5 stack.key-update-sent-in-order
rtp-on-the-same-path client 1 stack.parameters-sent
session-id client 1 stack.tls-sent
stray-handshake server 3 server.packet-versions
tls-key-update client 4 stack.tls-sent
END
for name in ech gso-padded-initials gso-segments-of-1000 in-gre same-ids-after-vn scone \
  second-server server-name stateless-reset; do
  check 0 "unusual/$name.pcap"
done

# The same first flight again, from port 50001 in place of 50000 (0xc350).
one=unusual/chosen-version-differs.pcap
{ cat $one && tail -c +25 $one | LC_ALL=C sed '0,/\xc3\x50\x01\xbb/s//\xc3\x51\x01\xbb/'; } >"$scratch/twice.pcap"
exits 1 "$quicvet" check --capture "$scratch/twice.pcap" --out "$out"
said 'also in 1 other connection: frame 2'
said '^1 finding'

faulty=unusual/session-id.pcap

# Files that cat has joined are read whole, so a fault in the last of them is found.
sound=ngtcp2-v1-chacha20.pcap
joined() {
  exits 1 "$quicvet" check --capture - --out "$out"
  said legacy_session_id
  reports '.errors == [] and .targets[0].error == null and .targets[0].executions == 2'
}
joined < <(cat $sound $faulty)
joined < <(cat ngtcp2-v1-retry-embedded-secrets.pcapng $faulty)
joined < <(gzip <$sound && cat $faulty)
joined < <(gzip <$sound && head -c 100 /dev/zero && gzip <$faulty && head -c 100 /dev/zero)

# What is lost keeps a run from passing, and every report says why.
lost() {
  exits 2 "$quicvet" check --out "$out" "${@:2}"
  reports '.verdict == "error"'
  for file in report.json report.html summary.md junit.xml; do holds grep -q "$1" "$out/$file"; done
}
lost 'cut short after frame' --capture - < <(head -c -10 $sound)
lost 'damaged after frame' --capture - < <(cat $sound && gzip <$faulty)
lost 'gzip data is cut short' --capture - < <(gzip <$sound | head -c -4)
lost 'gzip data is damaged' --capture - < <(gzip <$sound | head -c -8 && echo 'no checksum')
lost 'link type 147 is not' --capture - < <(cat $sound && head -c 20 $faulty && printf '\x93\0\0\0' && tail -c +25 $faulty)
lost 'secrets are missing' --capture $sound --keylog <(head -n 2 ${sound%.*}.keys | gzip | head -c -4)
mkdir -p "$scratch/cut/captures/kept/connections/regressions"
head -c -10 $sound >"$scratch/cut/captures/kept/connections/regressions/cut"
lost 'cut short after frame' --capture $sound --corpus "$scratch/cut"
check 0 ngtcp2-v1-retry-snaplen200.pcap
reports '.warnings | any(test("the snap length cut"))'

check 1 $faulty --write-known "$scratch/known.json"
check 0 $faulty --known "$scratch/known.json"
exits 1 "$quicvet" gate --capture $faulty --out "$out"
holds grep -q legacy_session_id "$out/junit.xml"
holds grep -q legacy_session_id "$out/report.html"
exits 0 "$quicvet" gate --capture $faulty --known "$scratch/known.json" --out "$out"

exits 0 "$quicvet" keep connections $faulty --name session-id --capture $faulty --corpus "$scratch/kept"
said 'fails at present: stack.tls-sent'
check 1 ngtcp2-v1-ipv6.pcap --corpus "$scratch/kept"

head -c 24 ngtcp2-v1-ipv6.pcap >"$scratch/empty.pcap"
exits 2 "$quicvet" check --capture "$scratch/empty.pcap" --out "$out"
holds grep -q 'holds no QUIC' "$scratch"/std{out,err}
check 2 unusual/draft-27.pcap
holds grep -q 'no rule could judge' "$scratch"/std{out,err}
check 2 missing.pcap
check 2 $sound --known /dev/null
warned 'is not JSON: it is empty'
check 2 $sound --known <(echo '{"format": 1, "findings": [],}')
warned 'is not JSON: parse error at line 1'
exits 2 "$quicvet" gate --capture ngtcp2-v1-chacha20.pcap --keylog ngtcp2-draft29.keys --out "$out"
warned 'ngtcp2-draft29.keys has no secret for any connection in ngtcp2-v1-chacha20.pcap'
exits 2 "$quicvet" check --adapter template --keylog ngtcp2-v1-ipv6.keys --out "$out"
warned 'needs --capture'
