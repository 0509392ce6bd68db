#!/usr/bin/env bash
# quicvet check --reader, and the verbs around it. Arguments: quicvet, and the switchable reader.
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$(dirname "$0")/../../../../tool/tests/assertions.sh"
quicvet=$1
cd "$scratch"
mkdir corpus "a folder"
export TMPDIR="$scratch/a folder"
ln -s "$2" reader
reported() { holds jq -e "$1" quicvet-out/report.json >/dev/null; }
replay() { exits "$1" "$quicvet" replay flights input --reader "${@:2}"; }

# What cannot be judged.
refused() {
  exits 2 "$quicvet" check --reader "${@:2}"
  warned "$1"
}
refused 'needs \{capture\}' ./reader
refused 'cannot start ./nonesuch' './nonesuch {capture}'
refused 'no shell' './reader {capture} | cat'
refused 'plainest v1 Initial' 'cat {capture}'
refused 'signal 11' './reader {capture} crash v1'
refused 'did not end' './reader {capture} hang v1' --reader-timeout 0.2
exits 2 "$quicvet" fuzz --reader './reader {capture}'
warned 'check --reader .* --time'

# A fault that takes two variations is one finding, with a capture of that one connection.
faulty=(--reader './reader {capture} miss ipv6 ping-first' --corpus corpus)
exits 1 "$quicvet" check "${faulty[@]}" --time 0.1 --write-known known.json
reported '[.targets[].findings[] | .rule, .case] == ["reader.combined", "ping-first+ipv6"]'
reported '.targets[0].executions > 2000 and (.rules | all(.checks > 0))'
reported '.targets[0].findings[0] | .captures == [.input + ".pcap"]'
holds grep -q '\.pcap">Capture' quicvet-out/report.html
found=quicvet-out/$(jq -r '.targets[0].findings[0].input' quicvet-out/report.json)
holds test "$(./reader "$found.pcap" | wc -l)" = 1
exits 1 "$quicvet" replay flights "$(dirname "$found")" "${faulty[@]}"
said '^flights +1 +1$'
exits 0 "$quicvet" replay flights "$found" "${faulty[@]}" --known known.json
exits 0 "$quicvet" keep flights "$found" --name ping "${faulty[@]}"
said 'fails at present: reader.combined'
exits 1 "$quicvet" replay "${faulty[@]}"
exits 0 "$quicvet" replay --reader './reader {capture}' --corpus corpus
exits 0 "$quicvet" gate "${faulty[@]}" --known known.json --time 0.1
reported '.targets[0].known[0].stored_as == ["corpus/readers/reader/flights/regressions/ping"]'

exits 0 "$quicvet" vectors --out vectors
holds diff <(./reader vectors/readers/flights.pcap | sort) \
  <(jq -r '.flights[] | select(.authentic).name' vectors/readers/flights.json | sort)

# A crash and a hang are narrowed to the connection, and then to the variation.
printf '%s\r\n' plain grease v2+long-token+ipv6 retry wrong-tag >input
replay 1 './reader {capture} crash token'
said 'stack.no-crash'
said 'signal 11.* when the Initial has a token'
replay 1 './reader {capture} throw token'
said 'exit status 1 when the Initial has a token'
replay 1 "sh -c './reader \"\$0\" | head -n 1' {capture}"
said 'reader.among-others'
said 'missed with 1 more in it'
# grep's status is no crash, and a name in much output is not lost.
replay 1 "sh -c './reader \"\$0\" miss v2 | grep example' {capture}"
said 'name is missed in v2'
replay 0 "sh -c './reader \"\$0\" >&2; head -c 3000000 /dev/zero >&2' {capture}"
echo token >input
replay 1 './reader {capture} hang token' --reader-timeout 2
said 'does not end when the Initial has a token'
replay 0 './reader {capture}'
warned 'client: v1 Initial 0 CRYPTO'
warned 'token: the reader rightly reports www'
echo tokens >input
replay 2 './reader {capture}'
warned "'tokens' is no version or variation. The nearest is token;"

# This reader interrupts quicvet once it is given more than one flight.
cat >interrupting <<'END'
#!/bin/sh
[ "$(./reader "$1" | wc -l)" -le 1 ] || kill "-$2" "$(cat pid)"
exec ./reader "$1"
END
chmod +x interrupting
# shellcheck disable=SC2016 # for the inner shell
interrupted() { exits 2 sh -c 'echo $$ >pid; exec "$@"' - "$quicvet" "${@:2}" --reader "./interrupting {capture} $1"; }
for signal in TERM INT; do
  interrupted $signal check
  reported '.verdict == "error" and (.errors | any(test("interrupted before its fixed cases")))'
done
printf '%s\n' plain grease >input
interrupted TERM replay flights input
warned 'the replay was interrupted'
holds test -z "$(ls "$TMPDIR")"
