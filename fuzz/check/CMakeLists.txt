# Each of these uses only those above it. Those above `ends` know nothing of adapters.
quicvet_library(check_cases USES support crypto SOURCES
  cases/battery_file.cc cases/capabilities.cc cases/datagrams.cc cases/forgeries.cc cases/handshake.cc
  cases/handshake_battery.cc cases/key_update.cc cases/mutation.cc cases/packet.cc cases/sequence.cc
  cases/parameters.cc cases/route.cc cases/connection_cases.cc cases/tls_messages.cc)
quicvet_library(judges USES check_cases packet_judges SOURCES
  judges/exchange.cc judges/frames.cc judges/header.cc judges/key_updates.cc judges/parameters.cc
  judges/reactions.cc judges/resumption.cc judges/address_validation.cc judges/contents.cc judges/tls.cc
  judges/sent.cc judges/server_answers.cc judges/trial.cc judges/unauthenticated.cc)
quicvet_library(identity UNGUIDED USES crypto SOURCES player/identity.cc)
quicvet_library(peer USES judges SOURCES player/receiving.cc player/sending.cc player/space.cc)
quicvet_library(player USES peer SOURCES
  player/end.cc player/session.cc player/session_end.cc player/session_handshake.cc player/steps.cc
  player/survey.cc)
quicvet_library(plays USES player SOURCES
  plays/connection.cc plays/datagram.cc plays/forgeries.cc plays/handshake.cc plays/key_update.cc
  plays/packets.cc plays/resumption.cc plays/targets.cc plays/tls.cc plays/transport.cc)
quicvet_library(ends USES plays identity simulation negotiation_rules SOURCES
  cases/negotiation.cc subjects/ends/borrowed_tls.cc subjects/ends/end_link.cc subjects/ends/first_datagram.cc
  subjects/ends/lender.cc subjects/ends/negotiation.cc subjects/ends/network.cc subjects/ends/both_ends.cc)
quicvet_library(adapter_targets USES ends LINK quicvet_adapter_interface ${CMAKE_DL_LIBS} SOURCES
  subjects/adapter/adapter.cc subjects/adapter/endpoint.cc subjects/adapter/functions.cc
  subjects/adapter/target.cc)
quicvet_library(known_findings UNGUIDED USES support SOURCES known.cc old_wordings.cc)
quicvet_library(adapter_environment UNGUIDED USES adapter_targets known_findings self_check SOURCES
  subjects/adapter/environment.cc)
quicvet_library(adapter_fuzzer UNGUIDED USES adapter_environment SOURCES
  subjects/adapter/fuzz_target.cc)

if(QUICVET_BUILD_SUITE)
  quicvet_fuzz_target(peer SOURCES player/fuzz_target.cc USES peer
    SUMMARY "what a running server or client may send to quicvet's own end")
endif()

if(NOT QUICVET_BUILD_SUITE OR QUICVET_FUZZERS_ONLY)
  return()
endif()

# The command's side.
quicvet_library(subjects UNGUIDED USES os known_findings SOURCES
  crash.cc rule_facts.cc subjects/adapter/adapter_subject.cc subjects/adapter/worker_process.cc)
add_subdirectory(subjects/capture)
add_subdirectory(subjects/reader)
add_subdirectory(subjects/running)

if(QUICVET_BUILD_TESTS)
  quicvet_test(agreement USES judges capture_checks os SOURCES tests/agreement_test.cc)
  add_test(NAME rule_list COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/tests/rules_verb_test.sh $<TARGET_FILE:quicvet>)
  add_subdirectory(tests/faulty)
  quicvet_test(stack_rules USES faulty adapter_targets known_findings SOURCES
    tests/cases_test.cc tests/faults_test.cc tests/known_test.cc tests/rules_test.cc)
endif()
