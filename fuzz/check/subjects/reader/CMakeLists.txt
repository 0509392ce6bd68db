set(flights ../../cases/flights)
quicvet_library(flights UNGUIDED USES crypto capture capture_writer SOURCES
  ${flights}/client.cc ${flights}/flight.cc ${flights}/hello.cc ${flights}/layout.cc
  ${flights}/variations.cc flight_capture.cc)
quicvet_library(reader UNGUIDED USES flights os rule SOURCES
  ../../judges/reader.cc investigation.cc reader_program.cc reader_subject.cc)
quicvet_do_not_optimise(quicvet_flights quicvet_reader)

if(QUICVET_BUILD_TESTS)
  quicvet_library(switchable_reader UNGUIDED USES crypto SOURCES tests/switchable_reader.cc)
  quicvet_test(reader LINK quicvet_reader quicvet_switchable_reader SOURCES tests/reader_test.cc)
  target_compile_definitions(reader_test PRIVATE
    QUICVET_FLIGHTS_PAGE="${quicvet_SOURCE_DIR}/docs/reference/flights.md")
  add_executable(switchable_reader tests/reader_main.cc)
  quicvet_set_defaults(switchable_reader)
  quicvet_use(switchable_reader "" switchable_reader os)
  add_test(NAME reader.command COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/tests/command_test.sh
           $<TARGET_FILE:quicvet> $<TARGET_FILE:switchable_reader>)
  set_tests_properties(reader.command PROPERTIES LABELS slow)
  add_executable(send_flights tests/send_flights.cc)
  quicvet_set_defaults(send_flights)
  quicvet_use(send_flights "" flights running)
  add_test(NAME reader.servers COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/tests/servers_test.sh
           $<TARGET_FILE:send_flights>)
  set_tests_properties(reader.servers PROPERTIES LABELS slow SKIP_RETURN_CODE 77)
  find_program(tshark tshark NO_CACHE)
  if(tshark)
    add_test(NAME reader.tshark COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/tests/tshark_test.sh $<TARGET_FILE:quicvet>)
    set_tests_properties(reader.tshark PROPERTIES LABELS slow SKIP_RETURN_CODE 77)
  endif()
endif()
