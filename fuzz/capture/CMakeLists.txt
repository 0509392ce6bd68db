quicvet_library(capture USES crypto negotiation packet_judges SOURCES
  dissect/batch.cc dissect/connection.cc dissect/connection_table.cc dissect/describe.cc
  dissect/dissector.cc dissect/dissector_keys.cc dissect/dissector_short.cc dissect/follow.cc
  dissect/handshake_reader.cc dissect/secret_search.cc
  dissect/traffic_reader.cc
  files/datagram_file.cc files/hex_text.cc files/link.cc files/pcap_reader.cc files/tunnel.cc
  files/udp.cc files/versions.cc
  judges/connection_judge.cc judges/first_flight.cc judges/hellos.cc judges/keys.cc
  judges/observer.cc judges/packets.cc)
quicvet_library(capture_writer UNGUIDED USES support SOURCES files/pcap_writer.cc)
quicvet_library(capture_checks UNGUIDED USES capture capture_writer SOURCES
  checks/conversation.cc checks/file_rules.cc checks/text_forms.cc checks/traffic_rule.cc)

if(QUICVET_BUILD_TESTS)
  quicvet_test(capture USES capture_checks SOURCES tests/file_test.cc tests/follow_test.cc
    tests/judge_handshake_test.cc tests/judge_packets_test.cc
    tests/text_test.cc tests/tunnel_test.cc tests/unusual_test.cc)

  add_executable(make_capture EXCLUDE_FROM_ALL tests/make_capture.cc)
  quicvet_set_defaults(make_capture)
  quicvet_use(make_capture "" capture_checks)
endif()
