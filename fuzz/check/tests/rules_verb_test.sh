#!/usr/bin/env bash
# quicvet rules, and the page that is made from it. Argument: the quicvet program.
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$(dirname "$0")/../../tool/tests/assertions.sh"
root=$(dirname "$0")/../../..
listed() { holds jq -e "$1" "$scratch/stdout" >/dev/null; }

exits 0 "$1" rules --markdown
diff "$root/docs/reference/rules.md" "$scratch/stdout" ||
  fail "run: quicvet rules --markdown > docs/reference/rules.md"

exits 0 "$1" rules --json
listed '.rules | all(.statement != "" and .subjects != []) and (map(.id) | . == unique)'
listed '.rules[] | select(.id == "stack.vn-sent") |
  .level == "note" and .section == "RFC 9000 section 5.2.2" and .released_ids == ["server.vn-when-due"]'
listed '[.rules[] | select(.id | IN("stack.close-code", "stack.no-hang", "stack.retry-tag", "stack.vn-validated")).impact]
  == ["strictness", "crash", "interop", "attack"]'
lost=$(cat "$root"/ci/package/tests/compatibility/data/*/*-rules.txt |
  grep -vxFf <(jq -r '.rules[].id' "$scratch/stdout")) || true
[[ -z $lost ]] || fail "released ids are not listed: $lost"

exits 0 "$1" rules stack.zero-rtt-read
said '^stack.zero-rtt-read \(legal input\)$'
exits 0 "$1" rules capture.cut-short
said 'A capture that is cut short'
exits 0 "$1" rules server.retry-version --json
listed '.rules | map(.id) == ["server.retry-version", "stack.retry-tag", "stack.retry-written"]'
exits 2 "$1" rules stack.retry-tags
warned 'The nearest is stack.retry-tag$'
