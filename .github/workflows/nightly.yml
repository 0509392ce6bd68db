name: Nightly

on:
  schedule:
    - cron: "23 2 * * *"
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: nightly

jobs:
  fuzz:
    strategy:
      fail-fast: false
      # In turn, so that each engine starts from what the other grew.
      max-parallel: 1
      matrix:
        engine: [libfuzzer, afl]
    runs-on: ubuntu-24.04
    container:
      image: debian:12
      options: --cap-add SYS_PTRACE # for LeakSanitizer
    timeout-minutes: 100
    steps:
      - uses: actions/checkout@v5
      - uses: actions/cache/restore@v5
        with:
          path: quicvet-out/corpus
          key: corpus-${{ github.run_id }}-${{ github.run_attempt }}-${{ matrix.engine }}
          restore-keys: corpus-
      # Builds the fuzzers with no sanitizer, so that the gate uses both kinds.
      - run: ci/fuzz.sh --fast --time 1 --engine ${{ matrix.engine }} header
      - run: ci/gate.sh --time 1h --engine ${{ matrix.engine }} --seed ${{ github.run_number }}
      # A step of its own: actions/cache saves nothing after a run with findings.
      - uses: actions/cache/save@v5
        if: ${{ !cancelled() }}
        with:
          path: quicvet-out/corpus
          key: corpus-${{ github.run_id }}-${{ github.run_attempt }}-${{ matrix.engine }}
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: quicvet-nightly-${{ matrix.engine }}
          path: |
            quicvet-out
            !quicvet-out/work

  effectiveness:
    runs-on: ubuntu-24.04
    container:
      image: debian:12
      options: --cap-add SYS_PTRACE
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - run: ci/faults.sh
      - run: ci/planted.sh --fuzzers-only --no-seeds --time 30
