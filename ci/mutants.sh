#!/usr/bin/env bash
# Writes mechanical mutants of lib/ as patches, for ci/planted.sh --from DIR. Each changes one
# comparison, operator or constant, or drops one check or statement.
#
# usage: ci/mutants.sh [OPTION...]
#   --count N  how many (default: 300)
#   --seed N   picks them; a larger count with the same seed only adds more (default: 1)
#   --out DIR  a folder with no patch in it (default: build/mutants)
set -euo pipefail
# shellcheck source=ci/common.sh
source "$(dirname "$0")/common.sh"
export LC_ALL=C

count=300 seed=1 out=$root/build/mutants
while (($#)); do
  split_option "$@"
  case $option in
    --count) count=$value ;;
    --seed) seed=$value ;;
    --out) out=$value ;;
    *) usage_or_die "$option" ;;
  esac
  shift "$used" || die "$option needs a value"
done
[[ $count =~ ^[1-9][0-9]{0,3}$ ]] || die "--count takes a whole number from 1, not '$count'"
[[ $seed =~ ^[1-9][0-9]{0,8}$ ]] || die "--seed takes a whole number from 1, not '$seed'"
mkdir -p "$out" || die "cannot create '$out'"
out=$(cd "$out" && pwd)
! compgen -G "$out/*.patch" >/dev/null || die "$out holds patches already"
cd "$root"

# Prints "RANK FILE LINE NEW-TEXT" for every mutant. The ranks come from the Park-Miller generator,
# which every awk computes alike.
all_mutants() {
  awk -v state="$seed" '
    function emit(start, size, replacement) {
      state = (state * 16807) % 2147483647
      printf "%d\t%s\t%d\t%s\n", state, FILENAME, FNR, substr($0, 1, start - 1) replacement substr($0, start + size)
    }
    function each(pattern, replacement,    from, start) {
      for (from = 1; match(substr(code, from), pattern); from = start + RLENGTH - 1) {
        start = from + RSTART - 1
        if (replacement != "+1") emit(start, RLENGTH, replacement)
        else emit(start + 1, RLENGTH - 2, substr(code, start + 1, RLENGTH - 2) + 1)
      }
    }
    /^ *(#|\/\/)/ { next }
    {
      code = $0
      sub(/(\/\/|").*/, "", code)
      each(" < ", " <= "); each(" <= ", " < "); each(" > ", " >= "); each(" >= ", " > ")
      each(" == ", " != "); each(" != ", " == "); each(" && ", " || "); each(" [|][|] ", " && ")
      each(" [+] ", " - "); each(" - ", " + "); each(" true;", " false;"); each(" false;", " true;")
      each("std::max[(]", "std::min("); each("std::min[(]", "std::max(")
      each("[ ({][0-9]+[ ,;)}]", "+1")
      if (match(code, /0x[0-9a-f]+/)) emit(RSTART + RLENGTH - 1, 1, substr(code, RSTART + RLENGTH - 1, 1) == "0" ? "1" : "0")
      is_statement = /^ +([+][+]|--)?[a-z][][A-Za-z0-9_.:>-]*( [-+|^]?= .*|[(].*[)])?;/ && !/^ +(return|break|continue)/
      if (before !~ /[^;{}]$/ && (is_statement || /^ +if [(]/)) emit(1, 0, "if (false) ")
      before = $0
      sub(/ *\/\/.*/, "", before)
    }' lib/*/*.cc lib/*/*.h
}

made=0
while IFS=$'\t' read -r _ file line text; do
  printf -v name '%04d-%s-%s' $((++made)) "$(basename "$file" .cc)" "$line"
  diff -U1 --label "a/$file" --label "b/$file" "$file" \
    <(head -n $((line - 1)) "$file" && printf '%s\n' "$text" && tail -n +$((line + 1)) "$file") \
    >"$out/$name.patch" || (($? == 1))
done < <(all_mutants | sort -n | sed -n "1,${count}p")
echo "$made mutants in $out"
