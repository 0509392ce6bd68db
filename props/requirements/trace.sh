#!/usr/bin/env bash
# trace.sh BUILD_DIR [TABLE CORPUS] fails if the table names a rule that does not exist or that the
# corpus never runs, a rule for other stacks that no fault trips, or a test that does not pass, or if
# the page is out of date.
# trace.sh --page prints docs/requirements.md.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
root=$here/../..
table=${2:-$here/requirements.tsv}
corpus=${3:-$root/corpus}

page() {
  cat <<'END'
# Requirements

Every MUST, MUST NOT and SHALL of RFC 8999, RFC 9001, RFC 9368 and RFC 9369, with the [rule](rules.md) or
test that checks it. The two drafts have rows where they demand something else than their RFC, or have
other constants; what only the RFC demands is not marked. A requirement that is checked in part has a row
for each part. Each row is of one kind:

- **Checked.** A bare rule or test checks the [reference library](library.md), and says nothing of your
  stack. A rule with brackets checks other stacks: through an adapter, as a running server or client, or
  in a capture. Where a row names an error code, such a rule asks only that the connection ends;
  `stack.close-code` and `stack.close-code-specific` judge the code. [All rules](reference/rules.md) has
  more rules for other stacks than are cited here.
- **Measured.** It concerns time, so [a benchmark](speed.md#timing) looks at the library, and no test does.
- **Waived.** It binds a future specification or an application, concerns TLS outside QUIC, or cannot be
  observed.

END
  awk -F '\t' '
    function cited(checks,    count, each, i, parts, words) {
      count = split(checks, each, " ")
      for (i = 1; i <= count; i++) {
        split(each[i], parts, "@")
        gsub(/,/, ", ", parts[2])
        words = words (i > 1 ? ", `" : "`") parts[1] "`" (parts[2] == "" ? "" : " (" parts[2] ")")
      }
      return words
    }
    function print_counts(name) {
      printf "| %s | %d | %d | %d |\n", name, rows[name, "checked"], rows[name, "measured"], rows[name, "waived"]
    }
    /^#/ { next }
    $1 != documents[last] {
      documents[++last] = $1
      body = body "\n## " $1 "\n\n| Section | Requirement | Checked by |\n|---|---|---|\n"
    }
    {
      if (sub(/^none: /, "Waived: it ", $4)) kind = "waived"
      else if (sub(/^measured: /, "Measured: ", $4)) kind = "measured"
      else { kind = "checked"; $4 = cited($4) }
      rows[$1, kind]++
      rows["All", kind]++
      body = body "| " $2 " | " $3 " | " $4 " |\n"
    }
    END {
      print "| Rows | Checked | Measured | Waived |\n|---|--:|--:|--:|"
      for (i = 1; i <= last; i++) print_counts(documents[i])
      print_counts("All")
      printf "%s", body
    }' "$table"
  cat <<'END'

## How this page is kept true

The test `requirements` fails when the corpus never runs a rule of the library, or when a rule for other
stacks is not in the catalogue for that subject or has no test with a fault that trips it. That fault may
be another than the row's: whether a rule covers its row was settled by reading the rule.

The page is made from `props/requirements/requirements.tsv`:

```sh
props/requirements/trace.sh --page > docs/requirements.md
```
END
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

# Only findings: a note cannot stand for a MUST.
declare -A subjects_of
while read -r rule subjects; do
  subjects_of[$rule]=$subjects
done < <("$build/bin/quicvet" rules --markdown |
  sed -nE 's/^\| .([a-z0-9.-]+).( \(legal input\))? \|.*\| ([a-z, ]+) \|$/\1 \3/p')

fault_tests=
for program in stack_rules_test subjects/running/running_test; do
  fault_tests+=$("$build/fuzz/check/$program" --gtest_list_tests) || true
done

# has_fault RULE SUBJECT. The tests named here are slow, so ctest runs them and this script does not. They
# demand a fault for each of the subject's rules in the catalogue. Those of captures name their rules.
has_fault() {
  case $2 in
    adapter) [[ $fault_tests == *" FindEachFault"* && $fault_tests == *" EachHasAFault"* ]] ;;
    server) [[ $fault_tests == *" EveryRuleOfAServerHasOne"* ]] ;;
    client) [[ $fault_tests == *" EveryRuleOfAClientHasOne"* ]] ;;
    capture) grep -qE "(client|server) ${1}[\",]" "$root"/fuzz/capture/tests/judge_*_test.cc ;;
    *) false ;;
  esac
}

# trace_stack_rule ROW RULE SUBJECT,SUBJECT
trace_stack_rule() {
  local subject subjects
  IFS=, read -ra subjects <<<"$3"
  for subject in "${subjects[@]:-}"; do
    if [[ ", ${subjects_of[$2]:-none}," != *", $subject,"* ]]; then
      complain "$1: the catalogue has no MUST rule $2 for the subject $subject"
    elif ! has_fault "$2" "$subject"; then
      complain "$1: no test has a fault that trips $2 for the subject $subject"
    fi
  done
}

while IFS=$'\t' read -r document section _ checks; do
  [[ $document != \#* && $checks != none:\ ?* && $checks != measured:\ ?* ]] || continue
  [[ -n $checks ]] || complain "$document section $section names no check"
  for check in $checks; do
    if [[ $check == ?*@* ]]; then
      trace_stack_rule "$document section $section" "${check%%@*}" "${check#*@}"
    elif [[ $check == *:* ]]; then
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
