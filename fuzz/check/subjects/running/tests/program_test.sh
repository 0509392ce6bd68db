#!/usr/bin/env bash
# A client's crash counts however it is reported, and nothing of a client outlives the run.
# Argument: the quicvet program.
# shellcheck source=fuzz/check/subjects/running/tests/peers.sh
source "$(dirname "$0")/peers.sh"
use_ngtcp2 client
quicvet=$1

# The client gives up on a VN packet that lists nothing, and then its wrapper runs $2.
printf '\1\0\0\0\1' >empty-list
afterwards() {
  printf '%s\n' 'gtlsclient -q "$@"' "$2" >wrapper
  exits "$1" "$quicvet" replay handshake empty-list --known "$known" \
    --client 'sh wrapper {host} {port} {url}'
}
afterwards 0 'echo "http: panic serving 127.0.0.1" >&2; exit 2'
afterwards 1 'sh -c "kill -ABRT \$\$"; exit $?'
said 'signal-6-aborted-on-handshake-vn-empty-list'
afterwards 1 'printf "panic: no\n\ngoroutine 1 [running]:\nmain.dial(0x1)\n" >&2; exit 2'
said 'panic in main.dial'
# In Rust a panic ends only its own thread or task.
afterwards 1 'echo "thread 7 panicked at src/main.rs:4:5:" >&2; sleep 600'
said 'panicked at src/main.rs:4:5'

mkdir tmp
ln -s "$(command -v sleep)" escaper
echo "setsid $scratch/escaper 600 & exec gtlsclient -q \"\$@\"" >wrapper
has_escaper() { pgrep -f "^$scratch/escaper" >/dev/null; }
is_tidy() { ! has_escaper && [[ -z $(ls tmp) ]]; }
eventually() {
  for _ in {1..600}; do
    "$@" && return
    sleep 0.1
  done
  fail "never true: $*"
}
client=(--client 'sh wrapper {host} {port} {url} --session-file={dir}/session' --known "$known")
TMPDIR=$scratch/tmp exits 0 "$quicvet" replay handshake empty-list "${client[@]}"
holds is_tidy
TMPDIR=$scratch/tmp "$quicvet" check "${client[@]}" --time 10m >/dev/null 2>&1 &
run=$!
started+=("$run")
eventually has_escaper
kill -KILL "$run"
eventually is_tidy

# No thread can have a stack that is larger than the address space.
exits 0 bash -c 'ulimit -s 8000000 -v 4000000; exec "$@"' - \
  "$quicvet" check --client 'gtlsclient -q {host} {port} {url}' --only transport --known "$known" --time 0.01
warned 'a thread cannot start'
