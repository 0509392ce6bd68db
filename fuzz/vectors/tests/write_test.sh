#!/usr/bin/env bash
# quicvet vectors writes the same files every time. They stay in the given folder for vectors_test.
# shellcheck source=fuzz/tool/tests/assertions.sh
source "$(dirname "$0")/../../tool/tests/assertions.sh"

rm -f "$2"/*.json
exits 0 "$1" vectors --out "$2"
exits 0 env LC_ALL=C TZ=Asia/Tokyo "$1" vectors --out "$scratch/a new/folder"
holds diff -r "$2" "$scratch/a new/folder"
exits 2 "$1" vectors --out "$2/retry.json"
warned retry.json
exits 2 "$1" vectors
