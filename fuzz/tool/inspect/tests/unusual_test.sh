#!/usr/bin/env bash
# quicvet inspect on small invented captures, each made after a public file or bug report, and on a
# pipe that stays open.
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$(dirname "$0")/../../tests/assertions.sh"
quicvet=$1
cd "$(dirname "$0")/../../../capture/data/unusual" || exit

# shellcheck disable=SC2016 # jq's variables
terms='def opened: [.packets[] | select(.decrypted)] | length;
  def notes($words): [.packets[].notes[]? | select(test($words))] | length;'
count=0
while read -r name claim; do
  key_log=()
  [[ ! -f $name.keys ]] || key_log=(--keylog "$name.keys")
  exits 0 "$quicvet" inspect "$name.pcap" "${key_log[@]}" --json
  jq -e "$terms ($claim) and .warnings == []" "$scratch/stdout" >/dev/null || fail "$name: $claim"
  count=$((count + 1))
done <<'END'
in-gre (.packets | length) == 1 and opened == 1
in-vxlan (.packets | length) == 1 and opened == 1
in-gtp-u (.packets | length) == 1 and opened == 1
draft-27 (.packets | length) == 1 and opened == 1
rtp-on-the-same-path (.packets | length) == 1
same-ids-after-vn notes("ignore") == 0 and opened == 2
new-hello-after-retry notes("must close") == 0 and notes("server may close") == 1
session-id notes("must close") == 0 and notes("client sent a legacy_session_id.*server should close") == 1
crypto-in-0rtt notes("server must close with PROTOCOL_VIOLATION") == 1
tls-key-update notes("KeyUpdate.*receiver must close") == 1
gso-padded-initials opened == 2 and (.version_information | length) == 1
gso-segments-of-1000 opened == 5
second-server opened == 4 and notes("client ignores it") == 1 and notes("must close") == 0
stray-handshake .packets[-1] | .type == "1rtt" and .decrypted
old-keys-higher-number notes("receiver must close with KEY_UPDATE_ERROR") == 1
chosen-version-differs notes("server must close with VERSION_NEGOTIATION_ERROR") == 1
ech notes("must") == 0 and .summary.not_decrypted == {}
loss-bits opened == 19 and notes("must close") == 0
scone [.packets[-2:][] | .type, .decrypted] == ["scone", false, "1rtt", true]
stateless-reset .packets[-1].type == "stateless_reset" and .summary.not_decrypted == {}
server-name .packets[-1].server_name == "shop.example" and .packets[-1].alpn == ["h3"]
END
holds test "$count" = "$(find . -name '*.pcap' | wc -l)"

exits 0 "$quicvet" inspect server-name.pcap
said 'server name: shop.example'
exits 0 "$quicvet" inspect stateless-reset.pcap --keylog stateless-reset.keys
said 'Stateless Reset'
exits 0 "$quicvet" inspect - < <(head -c 100 server-name.pcap | gzip && tail -c +101 server-name.pcap | gzip)
said 'server name: shop.example'

# live LAST_LINE OPTION...: a pipe that stays open shows its last packet, which waits for keys that
# never come. Then Ctrl-C.
mkfifo "$scratch/pipe"
live() {
  "$quicvet" inspect - "${@:2}" <"$scratch/pipe" >"$scratch/stdout" 2>"$scratch/stderr" &
  local reader=$! tries
  exec 3>"$scratch/pipe"
  cat second-server.pcap >&3
  for ((tries = 0; tries < 600; ++tries)); do
    grep -qE "$1" "$scratch/stdout" && break
    sleep 0.1
  done
  said "$1"
  kill -INT "$reader"
  wait "$reader" || fail "exit status $? after Ctrl-C"
  exec 3>&-
  warned 'interrupted'
}
live 'frame 4'
said 'QUIC packets: 4'
live '"frame": 4' --json
holds jq -e '.summary.packets == 4' "$scratch/stdout"
