# The fuzzer is guided by the code under test: coverage of the network would only bloat its corpus.
quicvet_library(simulation UNGUIDED USES crypto negotiation rule SOURCES
  client_events.cc
  client_rules.cc
  event_fields.cc
  forgery.cc
  negotiation_input.cc
  negotiation_model.cc
  network.cc
  outcome_rules.cc
  packet_layer.cc
  reference_client.cc
  reference_rules.cc
  reference_server.cc
  scenario.cc
  scenario_input.cc
  server_events.cc
  server_rules.cc
  tap.cc
  toy_tls.cc
  transcript.cc)

quicvet_library(key_rules UNGUIDED USES crypto model simulation SOURCES
  key_input.cc
  key_lifetime_rules.cc
  key_update_model.cc
  key_update_rules.cc
  keyed_end.cc)

if(QUICVET_BUILD_SUITE)
  quicvet_fuzz_target(key_update SOURCES ../../fuzz/targets/key_update.cc USES key_rules step_mutator
    SUMMARY "1-RTT packets through key updates, or the life of each key" MAX_SIZE 131)
  quicvet_fuzz_target(negotiation SOURCES ../../fuzz/targets/negotiation.cc USES simulation step_mutator
    SUMMARY "a handshake over a hostile network, or events for one end" MAX_SIZE 139)
endif()

if(QUICVET_BUILD_TESTS)
  # Millions of cases: plain and optimised. The other tests run the same code under the sanitizers.
  quicvet_library(enumeration USES simulation SOURCES tests/enumeration.cc)
  add_executable(enumeration_test tests/enumeration_test.cc)
  quicvet_set_defaults(enumeration_test)
  target_link_libraries(enumeration_test PRIVATE quicvet_enumeration GTest::gtest_main)
  add_test(NAME enumeration COMMAND enumeration_test)

  quicvet_test(simulation USES key_rules property
    SOURCES tests/examples_test.cc tests/long_life_test.cc
            tests/rules_can_fail_test.cc tests/state_machines_test.cc)
endif()
