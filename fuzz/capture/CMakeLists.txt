quicvet_library(capture USES crypto negotiation support SOURCES
  connection.cc connection_table.cc container.cc datagram_file.cc describe.cc dissector.cc
  dissector_keys.cc follow.cc handshake_reader.cc hex_text.cc key_log.cc link.cc
  secret_search.cc stream.cc traffic_reader.cc udp.cc)
quicvet_library(capture_writer UNGUIDED USES capture SOURCES checks/file_writer.cc)
quicvet_library(capture_checks UNGUIDED USES capture_writer SOURCES
  checks/conversation.cc checks/file_rules.cc checks/traffic_rule.cc)

if(QUICVET_BUILD_TESTS)
  quicvet_test(capture USES capture_checks SOURCES tests/file_test.cc tests/follow_test.cc tests/text_test.cc)

  add_executable(make_capture EXCLUDE_FROM_ALL tests/make_capture.cc)
  quicvet_set_defaults(make_capture)
  quicvet_use(make_capture "" capture_checks)
endif()
