find_package(nlohmann_json 3 REQUIRED)
find_package(rapidcheck REQUIRED)

# What any test program needs to state a property,
quicvet_library(property UNGUIDED USES rule LINK rapidcheck GTest::gtest
  SOURCES support/draw.cc support/property.cc)
# and QUIC's structures to state it about.
quicvet_library(generators UNGUIDED USES property rules SOURCES support/generators.cc support/values.cc)

quicvet_test(properties USES generators negotiation LINK nlohmann_json::nlohmann_json SOURCES
  defaults_test.cc
  handshake_test.cc
  header_test.cc
  initials_test.cc
  integers_test.cc
  known_answers_test.cc
  libcrypto_test.cc
  property_runner_test.cc
  protection_test.cc
  values_test.cc)
quicvet_test(memory USES rules SOURCES memory_test.cc)
quicvet_test(client_sequences USES negotiation_rules SOURCES client_sequences_test.cc)
quicvet_test(simulation USES key_rules negotiation_rules property
  SOURCES examples_test.cc long_life_test.cc rules_can_fail_test.cc state_machines_test.cc)
# Where the first release had it.
set_target_properties(properties_test PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/props/properties)

# Millions of cases: plain and optimised. The other tests run the same code under the sanitizers.
quicvet_library(enumeration USES negotiation_rules SOURCES enumeration.cc)
add_executable(enumeration_test enumeration_test.cc)
quicvet_set_defaults(enumeration_test)
target_link_libraries(enumeration_test PRIVATE quicvet_enumeration GTest::gtest_main)
add_test(NAME enumeration COMMAND enumeration_test)

add_test(NAME rules_defined_once
  COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/rules_defined_once_test.py ${quicvet_SOURCE_DIR})

# The model of negotiation shares plain types with lib/, so includes alone do not keep it apart.
add_test(NAME model.independent COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/model_is_independent.sh
  $<TARGET_FILE:quicvet_model_checked> $<TARGET_FILE:quicvet_negotiation_model_checked>)
add_test(NAME model.own-retry-tag COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/rules_have_own_tag.sh
  $<TARGET_FILE:quicvet_packet_rules_checked> $<TARGET_FILE:quicvet_negotiation_rules_checked>)
add_test(NAME model.independent.can-fail COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/model_is_independent.sh
  $<TARGET_FILE:quicvet_simulation_checked>)
set_tests_properties(model.independent.can-fail PROPERTIES
  PASS_REGULAR_EXPRESSION "uses lib/:.*quicvet::negotiation::")
