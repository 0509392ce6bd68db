name: Gate

on:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read

concurrency:
  group: gate-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  tests:
    runs-on: ubuntu-24.04
    container: debian:12
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: ci/test.sh

  gate:
    runs-on: ubuntu-24.04
    container:
      image: debian:12
      options: --cap-add SYS_PTRACE # for LeakSanitizer
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: ci/gate.sh
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: quicvet-report
          path: |
            quicvet-out
            !quicvet-out/corpus
            !quicvet-out/work
