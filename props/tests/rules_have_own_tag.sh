#!/usr/bin/env bash
# Fails if one of the given archives has lib/ compute or verify a Retry Integrity Tag.
set -euo pipefail
symbols=$(nm --demangle "$@")
used=$(grep -E ' U quicvet::crypto::(verify_retry|retry_tag)' <<<"$symbols") || exit 0
echo "the rules use lib/: $used"
exit 1
