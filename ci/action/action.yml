name: quicvet gate
description: Installs quicvet, gates your QUIC stack with it, and uploads the reports.

# Each of the first nine is the option of `quicvet gate` with that name. Empty leaves its default.
inputs:
  adapter:
    description: A shipped adapter's name, or the path of your own.
  server:
    description: >-
      The command that starts your server, with {host} {port} {cert} {key} {dir} filled in.
      Beside `adapter`, another adapter that takes the server's side.
  known:
    description: Your file of known findings.
  fail-on:
    description: The mildest impact that fails the job, one of crash, attack, interop and strictness.
  corpus:
    description: The folder of the inputs that you have kept.
  time:
    description: How long the gate may take, such as 90s or 5m. Installing is extra.
  seed:
    description: The fuzzers' seed.
  jobs:
    description: How many fuzzers run at once.
  out:
    description: The folder for the reports.
    default: quicvet-out
  arguments:
    description: More arguments for `quicvet gate`, one a line.
  artifact:
    description: The name under which the reports are uploaded. Empty uploads nothing.
    default: quicvet-report
  install-only:
    description: With `true`, only installs, so that later steps can build an adapter.
    default: "false"

# An input reaches a script through `env` alone, so no shell ever reads it as code.
runs:
  using: composite
  steps:
    - id: prepare
      shell: bash
      run: '"$GITHUB_ACTION_PATH/install.sh" --prepare "$RUNNER_TEMP/quicvet" >>"$GITHUB_OUTPUT"'
    - id: cache
      if: steps.prepare.outputs.installed != 'true'
      uses: actions/cache/restore@v5
      with:
        path: ${{ steps.prepare.outputs.prefix }}
        key: ${{ steps.prepare.outputs.key }}
    - shell: bash
      run: '"$GITHUB_ACTION_PATH/install.sh" "$RUNNER_TEMP/quicvet"'
    # Before the gate: actions/cache saves nothing after a job that has failed.
    - if: steps.prepare.outputs.installed != 'true' && steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v5
      with:
        path: ${{ steps.prepare.outputs.prefix }}
        key: ${{ steps.prepare.outputs.key }}
    - if: inputs.install-only != 'true'
      shell: bash
      run: exec "$GITHUB_ACTION_PATH/gate.sh"
      env:
        QUICVET_GATE_ADAPTER: ${{ inputs.adapter }}
        QUICVET_GATE_SERVER: ${{ inputs.server }}
        QUICVET_GATE_KNOWN: ${{ inputs.known }}
        QUICVET_GATE_FAIL_ON: ${{ inputs.fail-on }}
        QUICVET_GATE_CORPUS: ${{ inputs.corpus }}
        QUICVET_GATE_TIME: ${{ inputs.time }}
        QUICVET_GATE_SEED: ${{ inputs.seed }}
        QUICVET_GATE_JOBS: ${{ inputs.jobs }}
        QUICVET_GATE_OUT: ${{ inputs.out }}
        QUICVET_GATE_ARGUMENTS: ${{ inputs.arguments }}
    - if: always() && inputs.install-only != 'true' && inputs.artifact != ''
      uses: actions/upload-artifact@v6
      with:
        name: ${{ inputs.artifact }}
        path: |
          ${{ inputs.out || 'quicvet-out' }}
          !${{ inputs.out || 'quicvet-out' }}/corpus
          !${{ inputs.out || 'quicvet-out' }}/work
