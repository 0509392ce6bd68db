# The fuzzer is guided by the code under test: coverage of the network would only bloat its corpus.
quicvet_library(simulation UNGUIDED USES crypto negotiation rule SOURCES
  forgery.cc network.cc packet_layer.cc reference_client.cc reference_server.cc scenario.cc
  scenario_input.cc tap.cc toy_tls.cc transcript.cc)

if(QUICVET_BUILD_TESTS)
  # Millions of cases: plain and optimised. The other tests run the same code under the sanitizers.
  quicvet_library(enumeration USES negotiation_rules SOURCES tests/enumeration.cc)
  add_executable(enumeration_test tests/enumeration_test.cc)
  quicvet_set_defaults(enumeration_test)
  target_link_libraries(enumeration_test PRIVATE quicvet_enumeration GTest::gtest_main)
  add_test(NAME enumeration COMMAND enumeration_test)

  quicvet_test(simulation USES key_rules property
    SOURCES tests/examples_test.cc tests/long_life_test.cc
            tests/rules_can_fail_test.cc tests/state_machines_test.cc)
endif()
