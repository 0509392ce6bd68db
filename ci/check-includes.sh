#!/usr/bin/env bash
# Checks that includes point one way, that only the subjects of `check` open a socket, and that the
# faulty test stack asks none of the judges' functions what is valid.
#
# usage: ci/check-includes.sh [CHECKOUT]
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"
[[ ${1-} != -* ]] || usage_or_die "$1"
cd "${1:-$root}"

# How a path starts, then how the paths that it may include start. A file has the longest row that
# fits, and may include from its own. Tests without a row have that of their top folder, which in
# fuzz/ no other file may have: a new folder needs a row.
base='lib/ props/rules/ fuzz/support/'
table="
lib/
props/                  lib/
props/model/
props/model/negotiation props/model/ props/simulation/endpoint.h props/simulation/scenario.h
props/simulation/       lib/ props/rules/input.h props/rules/text.h
props/rules/            lib/ props/model/ props/simulation/
fuzz/                   lib/ props/
fuzz/support/           $base
fuzz/harness/           $base
fuzz/os/                $base
fuzz/judges/            $base
fuzz/capture/           $base fuzz/judges/
fuzz/mutator/           $base
fuzz/selftest/          $base
fuzz/vectors/           $base fuzz/selftest/
fuzz/targets/           $base props/model/ fuzz/harness/ fuzz/capture/
fuzz/adapters/
fuzz/check/             lib/ props/ fuzz/support/ fuzz/judges/ fuzz/selftest/ fuzz/harness/ fuzz/os/ fuzz/capture/ fuzz/mutator/ fuzz/adapters/
fuzz/check/cases/       $base props/simulation/
fuzz/check/judges/      $base fuzz/judges/ fuzz/check/cases/
fuzz/check/player/      $base fuzz/check/cases/ fuzz/check/judges/ fuzz/os/clock.h fuzz/harness/
fuzz/check/plays/       $base fuzz/judges/ fuzz/check/cases/ fuzz/check/judges/ fuzz/check/player/
fuzz/check/subjects/ends/ $base props/simulation/ fuzz/check/cases/ fuzz/check/judges/ fuzz/check/player/ fuzz/check/plays/
fuzz/check/tests/faulty/ lib/wire/ lib/crypto/ fuzz/support/ fuzz/check/cases/ fuzz/check/player/tls.h props/rules/catalogue.h
fuzz/check/player/      $base fuzz/check/cases/ fuzz/check/judges/ fuzz/os/clock.h fuzz/harness/
fuzz/check/plays/       $base fuzz/check/cases/ fuzz/check/judges/ fuzz/check/player/
fuzz/check/subjects/ends/ $base props/simulation/ fuzz/check/cases/ fuzz/check/judges/ fuzz/check/player/ fuzz/check/plays/ fuzz/check/plays/
fuzz/tool/              lib/ props/ fuzz/
"

# What the headers that the faulty stack may include have for the judges.
deciders='check_(frame|client_hello|server_hello|encrypted_ext|message_type|authentic)|verify_retry'
deciders+='|[^.]parse_(frame|transport_param|version_)|take_frame|read_frames|add_payload|Exchange'

# shellcheck disable=SC2016 # a program for awk
find lib props fuzz -type f \( -name '*.h' -o -name '*.c' -o -name '*.cc' \) -print0 | sort -z |
  TABLE=$table DECIDERS=$deciders xargs -0 awk '
  function starts(text, with) { return index(text, with) == 1 }
  function complain(what) { print FILENAME ":" FNR ": " what; failed = 1 }
  BEGIN {
    for (n = split(ENVIRON["TABLE"], lines, "\n"); n > 0; --n)
      if (split(lines[n], words, " ")) allowed[words[1]] = lines[n]
  }
  FNR == 1 {
    is_test = FILENAME ~ /\/tests\//
    row = folder = FILENAME
    sub(/\/.*/, "/", row)
    sub(/[^\/]*$/, "", folder)
    for (start in allowed) {
      if ((!is_test || start ~ /\/tests\//) && starts(FILENAME, start) && starts(start, row)) row = start
    }
    if (row == "fuzz/" && !is_test) complain("its folder has no row in ci/check-includes.sh")
  }
  /^ *# *include *("|<(lib|props|fuzz)\/)/ {
    split($0, words, /["<>]/)
    path = (words[2] ~ /^(lib|props|fuzz)\// ? "" : folder) words[2]
    while (sub(/[^\/.]+\/\.\.\//, "", path)) continue
    fits = 0
    for (n = split(allowed[row], words, " "); n > 0; --n) fits += starts(path, words[n])
    if (!fits) complain(row " may not include " path)
  }
  /^([^\/"]*[^A-Za-z0-9_.>\/"])?socket *\(/ && !is_test && !starts(FILENAME, "fuzz/check/subjects/") {
    complain("only fuzz/check/subjects/ may open a socket")
  }
  row == "fuzz/check/tests/faulty/" && $0 ~ ENVIRON["DECIDERS"] {
    complain("the faulty stack must decide this by its own code")
  }
  END { exit failed }' >&2 || exit 1
echo "includes: all point one way"
