#!/usr/bin/env bash
# trace.sh BUILD_DIR [TABLE CORPUS] fails if the table names a rule that does not exist or that the
# corpus never runs, or a test that does not pass, or if the page is out of date.
# trace.sh --page prints docs/requirements.md.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
root=$here/../..
table=${2:-$here/requirements.tsv}
corpus=${3:-$root/corpus}

page() {
  cat <<'END'
# Requirements

Every MUST, MUST NOT and SHALL of RFC 8999, RFC 9368, RFC 9369, and RFC 9001 sections 4.9, 5, 6 and 8,
with the [rule](rules.md) or test that checks it in the reference library. The test `requirements` fails
when a rule here does not exist or the corpus never runs it. No rule measures time: for section 6.3 of
RFC 9001, the rule shows that a forged packet causes no key derivation.

This page is made from `props/requirements/requirements.tsv`:

```sh
props/requirements/trace.sh --page > docs/requirements.md
```
END
  awk -F '\t' '
    /^#/ { next }
    $1 != document {
      document = $1
      printf "\n## %s\n\n| Section | Requirement | Checked by |\n|---|---|---|\n", document
    }
    { sub(/^none: /, "Nothing: it ", $4) }
    $4 !~ /^Nothing/ { gsub(/ /, "`, `", $4); $4 = "`" $4 "`" }
    { printf "| %s | %s | %s |\n", $2, $3, $4 }' "$table"
}

if [[ $1 == --page ]]; then
  page
  exit
fi
build=$1
problems=0
complain() {
  echo "$*" >&2
  problems=$((problems + 1))
}

declare -A runs
for program in "$build"/libexec/quicvet/replay/*; do
  seeds=$corpus/$(basename "$program")/seeds
  [[ -d $seeds ]] || continue
  counts=$("$program" --rules "$seeds"/* 2>/dev/null) || complain "a seed in $seeds fails"
  [[ -n $counts ]] || continue
  while IFS=$'\t' read -r rule count; do
    runs[$rule]=$((${runs[$rule]:-0} + count))
  done <<<"$counts"
done

while IFS=$'\t' read -r document section _ checks; do
  [[ $document != \#* && $checks != none:\ ?* ]] || continue
  [[ -n $checks ]] || complain "$document section $section names no check"
  for check in $checks; do
    if [[ $check == *:* ]]; then
      program=$(find "$build/props" -type f -name "${check%%:*}_test" -print -quit)
      result=$("${program:-false}" --gtest_filter="${check#*:}" 2>&1) || result=
      [[ $result == *"[       OK ] ${check#*:} "* ]] ||
        complain "$document section $section: the test $check does not exist or does not pass"
    elif [[ -z ${runs[$check]:-} ]]; then
      complain "$document section $section: the rule $check does not exist"
    elif ((${runs[$check]} == 0)); then
      complain "$document section $section: the rule $check never ran"
    fi
  done
done <"$table"

if (($# == 1)) && ! page | diff "$root/docs/requirements.md" - >&2; then
  complain "docs/requirements.md is out of date"
fi
((problems == 0))
