# shellcheck shell=bash
# What must hold where `restricted` runs $quicvet with a libcrypto that has no ChaCha20.
# shellcheck disable=SC2154 # $quicvet and $scratch are the caller's
captures=$(dirname "${BASH_SOURCE[0]}")/../../capture/data

# cases_without SUITE FOLDER: every case of the folder but those of the suite.
cases_without() { jq -c --arg suite "$1" '.tests[]? | select(.input.keys.suite != $suite)' "$2"/*.json; }

exits 0 "$quicvet" vectors --out "$scratch/all"
exits 0 restricted vectors --out "$scratch/fewer"
warned 'left out.*: TLS_CHACHA20_POLY1305_SHA256$'
holds diff <(cases_without TLS_CHACHA20_POLY1305_SHA256 "$scratch/all") <(cases_without none "$scratch/fewer")

# Without the handshake, a secret is tried with each suite; CCM comes after ChaCha20.
whole=$captures/ngtcp2-v1-aes128ccm.pcap offset=24
for _ in 1 2 3 4; do offset=$((offset + 16 + $(od -An -tu4 -j $((offset + 8)) -N 4 "$whole"))); done
{ head -c 24 "$whole" && tail -c +$((offset + 1)) "$whole"; } >"$scratch/midway.pcap"
exits 0 restricted inspect --json "$scratch/midway.pcap" --keylog "${whole%.pcap}.keys"
holds jq -e 'all(.packets[]; .type != "initial") and any(.packets[]; .decrypted)' "$scratch/stdout"

exits 0 restricted inspect --json "$captures"/ngtcp2-v1-chacha20.pcap --keylog "$captures"/ngtcp2-v1-chacha20.keys
warned 'left out.*CHACHA20'
holds jq -e 'all(.packets[]; .decrypted == (.type == "initial"))' "$scratch/stdout"

exits 0 restricted check --adapter template --time 0.01 --out "$scratch/out"
