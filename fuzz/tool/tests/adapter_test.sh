#!/usr/bin/env bash
# fuzz, keep and replay with --adapter. The third argument is the build's libexec/quicvet.
# shellcheck source=fuzz/tool/tests/testing.sh
source "$(dirname "$0")/testing.sh"
add_targets sound
ln -s "$3/adapter" "$libexec/adapter"

# The template, but it aborts on every header that it is given.
sed '/^static int parse_header(/a __builtin_abort();' "$source_root/fuzz/adapters/template/adapter.c" >broken.c
exits 0 clang -shared -fPIC -I "$source_root/fuzz/adapters/include" broken.c -o 'my stack.so'

exits 0 quicvet fuzz --adapter template --time 0.2
reported 'of("header").executions > 0'
exits 1 quicvet fuzz header --adapter 'my stack.so' --time 30m --jobs 1
reported 'of("header") | .findings[0].reproduced and (.findings | length) == 1 and .error == null'
exits 1 bash -c "$(jq -r '.targets[0].findings[0].reproduce' quicvet-out/report.json)"

# The fixed cases run to their end, however short the time, and past a known crash.
build_misbehaving odd.so
echo '{"format": 1, "findings": [{"rule": "stack.no-crash", "reason": "known"}]}' >known.json
ASAN_OPTIONS=symbolize=0 MISBEHAVE=crash,late exits 1 quicvet fuzz header --adapter ./odd.so \
  --known known.json --time 0.01 --out late
said '^Finding in header: stack.header-fields'

exits 2 quicvet replay --adapter template
warned 'no input has been kept'
exits 0 quicvet keep header "$(finding_of header)" --name aborts --adapter 'my stack.so'
holds test -f corpus/adapters/template/header/regressions/aborts
exits 1 quicvet replay --adapter 'my stack.so'
exits 0 quicvet replay --adapter template

exits 2 quicvet fuzz sound --adapter template
warned "unknown target 'sound'.* header"
exits 2 quicvet fuzz --adapter ''
exits 2 quicvet fuzz --adapter broken.c
exits 2 quicvet fuzz --adapter template --fast
warned "is for quicvet's own targets"
