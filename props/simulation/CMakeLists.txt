# The fuzzer is guided by the code under test: coverage of the network would only bloat its corpus.
quicvet_library(simulation UNGUIDED USES crypto negotiation rule SOURCES
  forgery.cc interceptor.cc network.cc packet_layer.cc reference_client.cc reference_server.cc
  scenario.cc scenario_input.cc toy_tls.cc transcript.cc)
