# How tests are compiled and registered. Internal.
find_package(GTest REQUIRED)

# The tests and properties of lib/ and props/, which ci/gate.sh and ci/coverage.sh run.
add_custom_target(library_tests)
file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/library_tests.txt
     CONTENT "$<GENEX_EVAL:$<TARGET_PROPERTY:library_tests,PROGRAMS>>")

# quicvet_test(NAME SOURCES ... [USES short names] [LINK other targets] [OWN_MAIN])
# One GoogleTest program, NAME_test, over the checked libraries; one CTest case.
function(quicvet_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "OWN_MAIN" "" "SOURCES;USES;LINK")
  add_executable(${name}_test ${arg_SOURCES})
  quicvet_set_defaults(${name}_test)
  quicvet_sanitize(${name}_test)
  quicvet_use(${name}_test _checked ${arg_USES})
  target_link_libraries(${name}_test PRIVATE ${arg_LINK} GTest::gmock)
  if(NOT arg_OWN_MAIN)
    target_link_libraries(${name}_test PRIVATE GTest::gtest_main)
  endif()
  # Test code is mostly templates: optimising it costs more than running it.
  target_compile_options(${name}_test PRIVATE -O0)
  target_compile_definitions(${name}_test PRIVATE
    QUICVET_SOURCE_DIR="${quicvet_SOURCE_DIR}" QUICVET_BINARY_DIR="${quicvet_BINARY_DIR}")
  add_test(NAME ${name} COMMAND ${name}_test)
  file(RELATIVE_PATH folder ${quicvet_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  if(folder MATCHES "^(lib|props)(/|$)")
    set_tests_properties(${name} PROPERTIES LABELS library)
    add_dependencies(library_tests ${name}_test)
    set_property(TARGET library_tests APPEND_STRING PROPERTY PROGRAMS "$<TARGET_FILE:${name}_test>\n")
  endif()
endfunction()

# quicvet_python_test(NAME MODULE SCRIPT [ARGUMENT...]): a test in Python that imports MODULE.
function(quicvet_python_test name module script)
  add_test(NAME ${name} COMMAND ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/python.sh ${module}
           ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${ARGN})
endfunction()
