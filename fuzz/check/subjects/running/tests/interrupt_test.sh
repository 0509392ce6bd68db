#!/usr/bin/env bash
# A check that is interrupted among its fixed cases does not pass.
# Argument: the quicvet program.
# shellcheck source=fuzz/check/subjects/running/tests/peers.sh
source "$(dirname "$0")/peers.sh"
use_ngtcp2 client

# The client interrupts quicvet in its first case, which comes after the line "checking ...".
cat >client <<END
#!/bin/sh
! grep -q checking "$scratch/stderr" || kill -TERM "\$(cat "$scratch/pid")"
exec gtlsclient -q "\$@"
END
chmod +x client
# shellcheck disable=SC2016 # for the inner shell
exits 2 sh -c 'echo $$ >pid; exec "$@"' - "$1" check --client "$scratch/client {host} {port} {url}" \
  --only delivery --known "$known"
holds jq -e '.verdict == "error" and (.errors | any(test("interrupted before its fixed cases")))' \
  quicvet-out/report.json
