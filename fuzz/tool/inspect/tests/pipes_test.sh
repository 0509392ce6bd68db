#!/usr/bin/env bash
# Files that keep quicvet waiting, and a key log that grows.
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$(dirname "$0")/../../tests/assertions.sh"
quicvet=$1
data=$(cd "$(dirname "$0")/../../../capture/data" && pwd)
capture=$data/ngtcp2-v1-aes256gcm.pcap
keys=${capture%.*}.keys
cd "$scratch"
mkfifo pipe

# eventually COMMAND...: waits for it to succeed while the process $run does its work.
eventually() {
  for _ in {1..1200}; do
    "$@" && return
    sleep 0.05
  done
  kill -KILL "$run"
  fail "never true: $*"
}
is_waiting() { [[ -f quicvet-out/report.json || $(readlink "/proc/$run/fd/"* 2>/dev/null) == *"$scratch/pipe"* ]]; }
has_ended() { ! kill -0 "$run" 2>/dev/null; }

# ends_on_sigterm ARGUMENT...: one of them is a FIFO that no one writes.
ends_on_sigterm() {
  rm -rf quicvet-out
  "$quicvet" "$@" >stdout 2>stderr &
  run=$!
  eventually is_waiting
  kill -TERM $run
  eventually has_ended
  ! wait $run || fail "exit status 0: $*"
  [[ $1 != check ]] || holds jq -e '.errors | any(test("interrupted"))' quicvet-out/report.json
}
ends_on_sigterm check --capture pipe
ends_on_sigterm check --capture "$capture" --keylog pipe
ends_on_sigterm check --capture "$capture" --known pipe
ends_on_sigterm replay connections pipe --capture "$capture"
ends_on_sigterm inspect pipe
ends_on_sigterm import "$capture" pipe --plain --into seeds

# A writer that comes late is waited for.
rm -rf quicvet-out
"$quicvet" replay connections pipe --capture "$capture" >stdout 2>stderr &
run=$!
eventually is_waiting
cat "$capture" >pipe
wait $run || fail "exit status $?"

# grows KEY_BYTES CAPTURE_BYTES FRAME: the key log has only its first bytes while those of the
# capture come, which end with that frame.
grows() {
  head -c "$1" "$keys" >live.keys
  "$quicvet" inspect - --keylog live.keys <pipe >stdout 2>stderr &
  run=$!
  exec 3>pipe
  head -c "$2" "$capture" >&3
  eventually grep -q "^frame $3:" stdout
  tail -c "+$(($1 + 1))" "$keys" >>live.keys
  tail -c "+$(($2 + 1))" "$capture" >&3
  exec 3>&-
  wait $run || fail "exit status $?"
  holds test ! -s stderr
  sed -n "/^frame $(($3 + 1)):/,\$p" stdout >later
  holds grep -q '1-RTT' later
  ! grep '  not decrypted' later || fail "with $1 bytes of the key log at first"
}
grows 0 1282 1
grows 10 1282 1
# The last secret has 32 of its 48 bytes, and looks whole.
grows 905 2540 2
