quicvet_library(capture_subject UNGUIDED USES capture os SOURCES capture_subject.cc)

if(QUICVET_BUILD_TESTS)
  add_test(NAME capture.command COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/tests/command_test.sh $<TARGET_FILE:quicvet>)
  set_tests_properties(capture.command PROPERTIES LABELS slow)
endif()
