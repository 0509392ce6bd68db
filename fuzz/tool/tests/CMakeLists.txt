if(NOT QUICVET_BUILD_TESTS)
  return()
endif()

include(${PROJECT_SOURCE_DIR}/ci/cmake/corpus_tests.cmake)
get_property(targets GLOBAL PROPERTY QUICVET_FUZZ_TARGETS)
quicvet_corpus_tests(${PROJECT_BINARY_DIR}/bin/quicvet ${PROJECT_SOURCE_DIR}/corpus ${targets})

quicvet_test(tool LINK quicvet_campaign verbs_running verbs_inspect SOURCES
  results_test.cc schedule_test.cc support_test.cc symptom_test.cc)
foreach(name impact known_file)
  add_test(NAME tool.${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${name}_test.sh $<TARGET_FILE:quicvet>
           $<TARGET_FILE:misbehaving_adapter> $<TARGET_FILE:faulty_adapter>)
endforeach()

if(NOT QUICVET_ENGINE STREQUAL "libfuzzer" OR NOT QUICVET_SANITIZERS STREQUAL "address,undefined")
  return()
endif()

# Programs of a target with deliberate faults, and one of it with those removed.
foreach(program faulty_fuzzer faulty_replay mended_replay)
  add_executable(${program} faulty_target.cc)
  quicvet_set_defaults(${program})
  quicvet_sanitize(${program})
  quicvet_use(${program} _checked rule)
endforeach()
target_compile_options(faulty_fuzzer PRIVATE ${QUICVET_GUIDANCE_FLAGS})
target_link_options(faulty_fuzzer PRIVATE -fsanitize=fuzzer)
target_compile_definitions(mended_replay PRIVATE MENDED)
quicvet_use(faulty_replay _checked replay_main)
quicvet_use(mended_replay _checked replay_main)

add_executable(faulty_fast faulty_target.cc)
quicvet_set_defaults(faulty_fast)
quicvet_use(faulty_fast "" rule)
target_compile_options(faulty_fast PRIVATE ${QUICVET_GUIDANCE_FLAGS})
target_link_options(faulty_fast PRIVATE -fsanitize=fuzzer)

foreach(name adapter afl fast findings fuzz gate regression survival user_gate verdict)
  add_test(NAME tool.${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${name}_test.sh
           $<TARGET_FILE:quicvet> ${CMAKE_CURRENT_BINARY_DIR}
           ${QUICVET_LIBEXEC} $<TARGET_FILE:quicvet_rule> $<TARGET_FILE:quicvet_catalogue>
           $<TARGET_FILE:quicvet_wire>)
  set_tests_properties(tool.${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 600)
endforeach()
