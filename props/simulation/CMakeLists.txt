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

if(QUICVET_BUILD_SUITE)
  quicvet_fuzz_target(negotiation SOURCES ../../fuzz/targets/negotiation.cc USES simulation
    SUMMARY "a handshake over a hostile network, or events for one end" MAX_SIZE 139)
endif()
