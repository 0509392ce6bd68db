#!/usr/bin/env bash
# quicvet inspect on real captures, whose expected files come from tshark and trial decryption.
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$(dirname "$0")/../../tests/assertions.sh"
quicvet=$1
cd "$(dirname "$0")/../../../capture/data" || exit
seeds=../../../corpus/capture/seeds

fixed_fields='(.packets[] | {frame, type, version, dcid, scid, packet_number, decrypted}), .version_information[]'
agrees_with() { holds diff <(jq -c "$fixed_fields" "$1") <(jq -c "$fixed_fields" "$scratch/stdout"); }
shows() { jq -e "$1" "$scratch/stdout" >/dev/null || fail "not true of the output: $1"; }

for expected in *.expected.json; do
  name=${expected%.expected.json}
  key_log=()
  [[ ! -f $name.keys ]] || key_log=(--keylog "$name.keys")
  exits 0 "$quicvet" inspect "$name".pcap* "${key_log[@]}" --json
  agrees_with "$expected"
  shows '.warnings == []'
done

name=ngtcp2-v1-retry-gzip
exits 0 "$quicvet" inspect - --keylog $name.keys --json < <(cat $name.pcap.gz)
agrees_with $name.expected.json
sed 's/$/\r/' $name.keys $name.keys | tr a-f A-F | iconv -t UTF-16 >"$scratch/windows.keys"
exits 0 "$quicvet" inspect $name.pcap.gz --keylog "$scratch/windows.keys" --json
agrees_with $name.expected.json

exits 0 "$quicvet" inspect - --json < <(head -c 5000 $name.pcap.gz)
warned 'gzip data is cut short'
warned 'capture is cut short after frame 6'
shows '.packets[-1].frame == 6 and (.warnings | length) == 2'

exits 0 "$quicvet" inspect ngtcp2-v1-retry-snaplen200.pcap --keylog ngtcp2-v1-retry-snaplen200.keys
said 'not decrypted: cut by the snap length'
warned 'snap length'

exits 0 "$quicvet" inspect ngtcp2-v1-mixed-with-other-traffic.pcap --json
shows '.summary.passed_over == {other_udp: 8, not_udp: 10}'
shows '[.packets[] | select(.type != "initial") | .reason] | unique == ["no_key"]'

exits 0 "$quicvet" inspect firefox-to-lsquic-compatible-v1-to-v2.pcap
said 'chosen 0x00000001 \(v1\); available 0xdada8a0a \(reserved\), 0x6b3343cf \(v2\)'
said 'the server switches from version 0x00000001'

# One datagram, raw and in hex.
od -Ax -v -tx1 $seeds/chromium-v2-initial.bin >"$scratch/dump.txt"
for file in $seeds/chromium-v2-initial.bin "$scratch/dump.txt"; do
  exits 0 "$quicvet" inspect "$file" --json
  agrees_with <(jq '{packets: .packets[:1], version_information: []}' chromium-to-lsquic-v2.expected.json)
done
exits 0 "$quicvet" inspect $seeds/retry.xxd --original-dcid 17897751332e233f4963fe612281a1aeb633
said 'integrity tag valid'
head -c 40 /dev/zero >"$scratch/zeros"
exits 2 "$quicvet" inspect "$scratch/zeros"
exits 0 "$quicvet" inspect "$scratch/zeros" --datagram
said '1-RTT, dcid unknown'

exits 0 "$quicvet" inspect --target capture $seeds/retry.bin --json
shows '.explanation | contains("Retry 0x00000001")'
exits 2 "$quicvet" inspect --target nonesuch $seeds/retry.bin
warned nonesuch

# An input of an adapter's target, with an adapter and without.
printf '\0\10original\0\10retry-idtoken' >"$scratch/case"
exits 0 "$quicvet" inspect --target header $seeds/retry.bin --adapter template
if [[ -f $(dirname "$quicvet")/../libexec/quicvet/adapter/shipped/ngtcp2.so ]]; then
  exits 0 "$quicvet" inspect --target retry "$scratch/case"
  warned 'running the input with --adapter ngtcp2'
  said Retry
  exits 0 "$quicvet" inspect --target handshake "$scratch/case" --adapter ngtcp2 --server ngtcp2
  said 'client sends'
fi
exits 2 "$quicvet" inspect --target handshake "$scratch/case" --adapter template
exits 2 "$quicvet" inspect $seeds/retry.bin --adapter template
warned 'needs --target'

refuses() {
  exits 2 "$quicvet" inspect --json "${@:2}"
  warned "$1"
  holds test ! -s "$scratch/stdout"
}
refuses 'No such file' missing.pcap
refuses 'Is a directory' .
refuses 'is empty' /dev/null
refuses 'no capture' $name.keys
refuses 'no capture' $name.expected.json
refuses 'no key log' $name.pcap.gz --keylog $name.pcap.gz
refuses '/dev/fd/.*line 1 is longer than the limit of 1 MiB' $name.pcap.gz --keylog <(tr '\0' a </dev/zero)
refuses '/dev/zero: it is no key log' $name.pcap.gz --keylog /dev/zero
refuses 'original-dcid' $name.pcap.gz --original-dcid xyz
