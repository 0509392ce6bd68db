find_package(PkgConfig REQUIRED)
pkg_check_modules(peer_gnutls REQUIRED IMPORTED_TARGET GLOBAL gnutls>=3.7.2)
find_package(Threads REQUIRED)

quicvet_library(tls UNGUIDED USES identity rule LINK PkgConfig::peer_gnutls SOURCES gnutls.cc)
quicvet_library(running UNGUIDED USES plays tls capture_writer os known_findings subjects
  LINK Threads::Threads SOURCES
  address.cc crash_report.cc features.cc narrowing.cc probe.cc program.cc record.cc referee.cc run.cc
  running_subject.cc server_program.cc skips.cc stops.cc surveyor.cc tally.cc turns.cc udp.cc watch.cc)
# The command spends its time in the ciphers and in waiting: optimising these costs more than it saves.
foreach(part running tls plays player peer judges check_cases identity packet_judges packet_rules)
  target_compile_options(quicvet_${part} PRIVATE -O0)
endforeach()

if(QUICVET_BUILD_TESTS)
  # Over the libraries that the command has, as it has them; the target `peer` has the sanitizers.
  add_executable(running_test tests/address_test.cc tests/faults_test.cc tests/memory_link.cc
    tests/own_capture_test.cc tests/run_test.cc tests/verdict_test.cc)
  target_sources(running_test PRIVATE ../../tests/layouts_test.cc)
  quicvet_set_defaults(running_test)
  quicvet_use(running_test "" running capture faulty_stack negotiation)
  target_link_libraries(running_test PRIVATE GTest::gmock GTest::gtest_main)
  target_compile_options(running_test PRIVATE -O0)
  add_test(NAME running COMMAND running_test)
  set_tests_properties(running PROPERTIES LABELS slow)
  foreach(name caddy command interrupt ngtcp2_client ngtcp2_server policy program recovery relay server)
    add_test(NAME running.${name}
             COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/tests/${name}_test.sh $<TARGET_FILE:quicvet>)
    set_tests_properties(running.${name} PROPERTIES LABELS slow SKIP_RETURN_CODE 77)
  endforeach()
endif()
