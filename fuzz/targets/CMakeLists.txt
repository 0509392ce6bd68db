# How inputs are laid out and explained. `quicvet import` writes inputs with it too.
quicvet_library(target_inputs UNGUIDED USES rules SOURCES
  inputs/explain.cc
  inputs/first_flight.cc
  inputs/protected_packet.cc
  inputs/version_information.cc)

foreach(name key_update negotiation)
  set(dictionary ${PROJECT_SOURCE_DIR}/corpus/${name}/${name}.dict)
  file(READ ${dictionary} ${name}_dictionary)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${dictionary})
endforeach()
configure_file(inputs/dictionaries.h.in generated/fuzz/targets/inputs/dictionaries.h @ONLY)
include_directories(${CMAKE_CURRENT_BINARY_DIR}/generated)
quicvet_library(steps UNGUIDED USES step_mutator SOURCES inputs/steps.cc)

quicvet_fuzz_target(header USES target_inputs
  SUMMARY "a UDP payload: its headers and coalesced packets")
quicvet_fuzz_target(version_negotiation USES first_datagram_rule target_inputs
  SUMMARY "a UDP payload, as a Version Negotiation packet and as one to answer")
quicvet_fuzz_target(version_information USES target_inputs
  SUMMARY "transport parameters, or the version_information value alone")
quicvet_fuzz_target(protected_packet USES target_inputs
  SUMMARY "the fields and keys of a packet to seal, open and tamper with")
quicvet_fuzz_target(datagram USES first_datagram_rule target_inputs FUZZER_USES libfuzzer_mutator
  SUMMARY "a UDP payload: opened, read down to its TLS messages, and converted")
quicvet_fuzz_target(first_flight USES target_inputs MAX_SIZE 8192
  SUMMARY "a client's first datagrams, or a TLS message and how to cut it up")
quicvet_fuzz_target(capture USES capture_checks MAX_SIZE 16684
  SUMMARY "a capture, a key log, hex text or a raw datagram")
quicvet_fuzz_target(key_update USES key_rules steps MAX_SIZE 131
  SUMMARY "1-RTT packets through key updates, or the life of each key")
quicvet_fuzz_target(negotiation USES negotiation_rules steps MAX_SIZE 166
  SUMMARY "a handshake over a hostile network, or events for one end")

if(QUICVET_BUILD_TESTS AND NOT QUICVET_FUZZERS_ONLY)
  add_subdirectory(tests)
endif()
