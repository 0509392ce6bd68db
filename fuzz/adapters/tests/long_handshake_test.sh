#!/usr/bin/env bash
# ngtcp2 with large hellos, a long certificate chain and a HelloRetryRequest is put to the same
# rules as without. It breaks only those of its release's known findings and of long_handshake.json.
# Arguments: the quicvet program, the adapter, and the release. Skipped as stack_test.sh is.
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$(dirname "$0")/../../tool/tests/assertions.sh"
here=$(dirname "$0")
if [[ ! -f $here/../ngtcp2/known-$3.json ]]; then
  [[ -z ${QUICVET_NO_SKIPS-} ]] || exit 1
  exit 77
fi
export QUICVET_TEST_HANDSHAKE=large,retry

# Two ClientHellos of two datagrams, and a server's flight that waits for acknowledgments.
printf '\0' >"$scratch/undisturbed"
exits 0 "$1" inspect --target handshake "$scratch/undisturbed" --adapter "$2"
said 'client sends 1200 bytes: \[Initial v1 #3\]'
holds grep -qzP '(?s)client sends[^\n]*Handshake.*server sends 1200 bytes: \[Handshake' "$scratch/stdout"

unasked='{rule: "stack.vn-for-any-ids", match: "version draft-29", reason: "The library speaks more than is declared here"}'
jq -s "{format: 1, findings: (map(.findings[]) + [$unasked])}" "$here/../ngtcp2/known-$3.json" \
  "$here/long_handshake.json" >"$scratch/known.json"
exits 0 "$1" check --adapter "$2" --known "$scratch/known.json" --time 0.01 --out "$scratch/out"
for rule in stack.{connection-ids-checked,parameters-invalid,hello-reassembled,legal-hello-accepted} \
  stack.{retry-token-checked,source-id-checked,forgery-ignored,old-tls-refused} server.checks-information; do
  # shellcheck disable=SC2016 # jq's variable
  holds jq -e --arg id "$rule" 'any(.rules[]; .id == $id and .status == "pass")' "$scratch/out/report.json"
done
# Only a client that was taken through the server's whole flight shows this one.
holds jq -e 'any(.targets[].known[]?; .case == "old-level-crypto-to-client")' "$scratch/out/report.json"
