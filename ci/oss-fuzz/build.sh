#!/bin/bash
# Builds the fuzz targets for OSS-Fuzz and ClusterFuzzLite. Run it from the root of the repository.
# CMake takes $CC, $CXX, $CFLAGS, $CXXFLAGS and $LIB_FUZZING_ENGINE as they are.
set -euo pipefail
: "${OUT:?is where the fuzzers go}" "${LIB_FUZZING_ENGINE:?is how to link the engine}"
if [[ ! -f ci/oss-fuzz/build.sh ]]; then
  echo "build.sh: run this from the root of the quicvet repository" >&2
  exit 2
fi
mkdir -p "$OUT" "${WORK:-/tmp}"
out=$(realpath "$OUT")
# A new folder each time: CMake would keep the compiler and the flags of an earlier build.
build=$(realpath "$(mktemp -d -p "${WORK:-/tmp}" quicvet.XXXXXX)")
trap 'rm -rf "$build"' EXIT

# The machine that runs the fuzzers has no libcrypto.
cmake -S . -B "$build" -G Ninja -DQUICVET_ENGINE=external -DQUICVET_BUILD_TESTS=OFF \
  -DOPENSSL_USE_STATIC_LIBS=ON -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=16
cmake --build "$build" --parallel "$(nproc)" --target fuzzers

while read -r target max_size _; do
  cp "$build/libexec/quicvet/external/$target" "corpus/$target/$target.dict" "$out"
  printf '[libfuzzer]\nmax_len = %s\n' "$max_size" >"$out/$target.options"
  (
    cd "corpus/$target"
    find . -mindepth 2 -type f ! -name '.*' -printf '%P\n' | sort >"$build/inputs"
    cmake -E tar cf "$out/${target}_seed_corpus.zip" --format=zip --files-from="$build/inputs"
  )
done <"$build/libexec/quicvet/targets.txt"
