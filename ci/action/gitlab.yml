# A GitLab job to extend: installs quicvet, gates your QUIC stack with it, and keeps the reports.
# Set QUICVET_REPOSITORY, and QUICVET_GATE_NAME for each option --name of `quicvet gate`.
.quicvet:
  image: debian:13
  variables:
    QUICVET_REF: main
    QUICVET_GATE_OUT: quicvet-out
  before_script:
    - command -v git >/dev/null || { apt-get -qq update && apt-get -qq install -y git ca-certificates; }
    - QUICVET_SOURCE=$(mktemp -d)
    - git -C "$QUICVET_SOURCE" init --quiet
    - git -C "$QUICVET_SOURCE" fetch --quiet --depth 1 -- "${QUICVET_REPOSITORY:?}" "$QUICVET_REF"
    - git -C "$QUICVET_SOURCE" checkout --quiet FETCH_HEAD
    - '"$QUICVET_SOURCE/ci/action/install.sh" .quicvet'
    - source .quicvet/environment.sh
  script:
    - '"$QUICVET_SOURCE/ci/action/gate.sh"'
  cache:
    key: quicvet
    paths: [.quicvet]
    when: always
  artifacts:
    when: always
    paths: [$QUICVET_GATE_OUT]
    exclude: [$QUICVET_GATE_OUT/corpus/**/*, $QUICVET_GATE_OUT/work/**/*]
    reports:
      junit: $QUICVET_GATE_OUT/junit.xml
