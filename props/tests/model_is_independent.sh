#!/usr/bin/env bash
# Fails if one of the given archives calls a function of lib/.
set -euo pipefail
symbols=$(nm --demangle "$@")
used=$(grep -E ' [UW] quicvet::(wire::|crypto::|negotiation::|[a-z_]+\()' <<<"$symbols" |
  grep -v 'quicvet::operator') || exit 0
echo "the model uses lib/: $used"
exit 1
