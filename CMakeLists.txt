cmake_minimum_required(VERSION 3.22)
project(quicvet VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Fuzzing and property tests for QUIC's version machinery")

option(QUICVET_BUILD_SUITE "Build the fuzz targets and the quicvet command" ${PROJECT_IS_TOP_LEVEL})
option(QUICVET_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(QUICVET_BUILD_BENCHMARKS "Build the benchmarks, for ci/speed.sh" OFF)
option(QUICVET_INSTALL "Make the install rules and the package" ${PROJECT_IS_TOP_LEVEL})

include(GNUInstallDirs)
include(ci/cmake/targets.cmake)

if(QUICVET_BUILD_TESTS)
  enable_testing()
  include(ci/cmake/tests.cmake)
endif()

add_subdirectory(lib)
add_subdirectory(props)
add_subdirectory(fuzz)
if(QUICVET_BUILD_BENCHMARKS)
  add_subdirectory(props/benchmarks)
endif()

include(ci/package/public.cmake)
if(QUICVET_INSTALL AND NOT QUICVET_FUZZERS_ONLY)
  include(ci/package/install.cmake)
endif()

if(QUICVET_BUILD_TESTS)
  add_test(NAME install_packages COMMAND ${PROJECT_SOURCE_DIR}/ci/tests/install_packages_test.sh)
  if(TARGET quicvet AND QUICVET_ENGINE STREQUAL "libfuzzer")
    quicvet_python_test(action yaml ci/action/tests/action_test.py $<TARGET_FILE:quicvet>)
    quicvet_python_test(manual re ci/tests/manual_test.py ${PROJECT_BINARY_DIR})
  endif()
  add_test(NAME check_includes COMMAND ${PROJECT_SOURCE_DIR}/ci/tests/check_includes_test.sh)
  if(QUICVET_ENGINE STREQUAL "libfuzzer")
    quicvet_python_test(measure unittest ci/measure/tests/measure_test.py)
  endif()
endif()

include(ci/cmake/precompile.cmake)
