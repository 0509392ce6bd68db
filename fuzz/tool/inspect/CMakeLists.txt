find_package(ZLIB REQUIRED)

quicvet_verbs(inspect USES capture_subject capture_writer target_inputs LINK ZLIB::ZLIB
  SOURCES capture_input.cc capture_kind.cc import.cc input_file.cc inspect.cc json_report.cc
  key_log_file.cc seeds.cc)

if(QUICVET_BUILD_TESTS)
  foreach(name import inspect pipes unusual)
    add_test(NAME tool.${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/tests/${name}_test.sh $<TARGET_FILE:quicvet>)
  endforeach()
endif()
