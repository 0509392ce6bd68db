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
      - uses: actions/checkout@v5
      - run: ci/test.sh

  action:
    runs-on: ubuntu-24.04
    container:
      image: debian:12
      options: --cap-add SYS_PTRACE # for LeakSanitizer
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: ./ci/action
        with:
          adapter: template
          time: 30s
          artifact: quicvet-action-report

  gate:
    runs-on: ubuntu-24.04
    container:
      image: debian:12
      options: --cap-add SYS_PTRACE # for LeakSanitizer
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - run: ci/gate.sh
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: quicvet-report
          path: |
            quicvet-out
            !quicvet-out/corpus
            !quicvet-out/work
