find_package(nlohmann_json 3 REQUIRED)
find_package(rapidcheck REQUIRED)

# What any test program needs to state a property,
quicvet_library(property UNGUIDED USES rule LINK rapidcheck GTest::gtest
  SOURCES support/draw.cc support/property.cc)
# and QUIC's structures to state it about.
quicvet_library(generators UNGUIDED USES property rules SOURCES support/generators.cc)

quicvet_test(properties USES generators negotiation LINK nlohmann_json::nlohmann_json SOURCES
  tests/defaults_test.cc
  tests/handshake_test.cc
  tests/header_test.cc
  tests/initials_test.cc
  tests/integers_test.cc
  tests/known_answers_test.cc
  tests/libcrypto_test.cc
  tests/property_runner_test.cc
  tests/protection_test.cc
  tests/values_test.cc)
quicvet_test(memory USES rules SOURCES tests/memory_test.cc)
quicvet_test(client_sequences USES negotiation_rules SOURCES tests/client_sequences_test.cc)

# Nothing here calls a rule, so the linker must be told to keep them all.
quicvet_test(rule_list USES key_rules rules SOURCES tests/rule_list_test.cc)
target_link_options(rule_list_test PRIVATE "SHELL:-Wl,--whole-archive \
$<TARGET_FILE:quicvet_key_rules_checked> $<TARGET_FILE:quicvet_rules_checked> \
$<TARGET_FILE:quicvet_negotiation_rules_checked> -Wl,--no-whole-archive")
