# Fill in these three before you apply: docs/oss-fuzz.md says how.
homepage: ""
main_repo: ""
primary_contact: ""

language: c++
base_os_version: ubuntu-24-04
fuzzing_engines:
  - libfuzzer
  - afl
# No memory: it would need an instrumented libcrypto.
sanitizers:
  - address
  - undefined
