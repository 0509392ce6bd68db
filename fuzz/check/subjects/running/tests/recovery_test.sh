#!/usr/bin/env bash
# A server that is restarted behind quicvet's back has crashed, and one that recovers does not hang.
# Argument: the quicvet program.
# shellcheck source=fuzz/check/subjects/running/tests/peers.sh
source "$(dirname "$0")/peers.sh"
use_ngtcp2 server
quicvet=$1
start_ngtcp2_server -q
real=$port

# The socket stays open, so only the long-lived connection shows it.
front=$(free_port)
command=$(troubled "$front" forget)
port=$front listen sh -c "exec $command"
exits 1 "$quicvet" check --connect "127.0.0.1:$front" --only handshake --known "$known" --time 0.01
holds input_of restart-on-handshake-initial-to-server-invalid-initial

# It is stopped for longer than a hang takes.
port=$real
exits 0 "$quicvet" check --only frames --known "$known" --time 0.01 --server \
  "sh -c '$(troubled '{port}' stall) & until grep -q stopped /proc/\$!/status; do sleep 0.2; done
          sleep 20; kill -CONT \$!; wait'"
warned 'slow to answer'
found pass no-hang invalid-frame-closes
