#!/usr/bin/env bash
# peer.sh caddy|ngtcp2-server|ngtcp2-client: makes that program ready to be checked. Prints one line,
# with tabs between the name of its known findings and quicvet's options, and ends with its input.
# shellcheck source=fuzz/check/subjects/running/tests/peers.sh
source "$(dirname "$0")/../../../../fuzz/check/subjects/running/tests/peers.sh"
case $1 in
  caddy)
    use_caddy
    start_caddy
    options=(--connect "localhost:$port")
    ;;
  ngtcp2-server)
    use_ngtcp2 server
    # shellcheck disable=SC2086 # several options
    start_ngtcp2_server -q --validate-addr $both
    options=(--connect "127.0.0.1:$port")
    ;;
  ngtcp2-client)
    use_ngtcp2 client
    options=(--client "gtlsclient -q $both --session-file={dir}/session --tp-file={dir}/parameters {host} {port} {url}")
    ;;
esac
(IFS=$'\t' && echo "$(basename "$known" .json)$IFS${options[*]}")
cat >/dev/null
