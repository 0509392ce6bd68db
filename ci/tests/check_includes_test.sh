#!/usr/bin/env bash
# ci/check-includes.sh passes what points the right way, and names each line that does not.
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$(dirname "$0")/../../fuzz/tool/tests/assertions.sh"
check=$(dirname "$0")/../check-includes.sh

# with_line STATUS FILE LINE: a checkout of that one line gives that status.
with_line() {
  rm -rf "$scratch/tree"
  mkdir -p "$scratch"/tree/{lib,props,fuzz,"$(dirname "$2")"}
  echo "$3" >"$scratch/tree/$2"
  exits "$1" "$check" "$scratch/tree"
  (($1 == 0)) || warned "^$2:1: "
}

with_line 0 lib/crypto/a.h '#include "../wire/b.h"'
with_line 1 lib/crypto/a.h '#include "../../props/b.h"'
with_line 1 lib/wire/a.cc '#include <props/rules/b.h>'
with_line 0 props/rules/a.cc '#include "lib/wire/b.h"'
with_line 1 props/rules/a.cc '#include "fuzz/harness/b.h"'
with_line 1 props/tests/a.cc '#include "fuzz/harness/b.h"'
with_line 1 props/model/a.cc '#include "lib/wire/b.h"'
with_line 1 props/model/negotiation.cc '#include "lib/negotiation/compatibility.h"'
with_line 1 fuzz/support/a.cc '#include "fuzz/os/b.h"'
with_line 0 fuzz/check/a.cc '#include "fuzz/capture/b.h"'
with_line 1 fuzz/capture/a.cc '#include "fuzz/check/b.h"'
with_line 0 fuzz/capture/tests/a.cc '#include "fuzz/check/b.h"'
with_line 1 fuzz/check/a.cc '#include "fuzz/tool/b.h"'
with_line 0 fuzz/check/tests/a.cc '#include "fuzz/check/judges/b.h"'
with_line 1 fuzz/check/tests/faulty/a.cc '#include "fuzz/check/judges/b.h"'
with_line 1 fuzz/check/tests/faulty/a.cc '#include "lib/negotiation/client.h"'
with_line 1 fuzz/check/tests/faulty/a.cc 'return wire::check_frame_type(type, level);'
with_line 1 fuzz/new/a.cc '#include <vector>'
with_line 0 fuzz/check/subjects/server/a.cc 'int fd = socket(AF_INET, SOCK_DGRAM, 0);'
with_line 1 fuzz/os/a.cc 'int fd = ::socket(AF_INET, SOCK_DGRAM, 0);'
with_line 0 fuzz/os/a.cc '// Opens no socket (ever).'
