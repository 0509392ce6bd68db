add_library(quicvet_adapter_interface INTERFACE)
add_library(quicvet::adapter_interface ALIAS quicvet_adapter_interface)
set_target_properties(quicvet_adapter_interface PROPERTIES EXPORT_NAME adapter_interface)
target_include_directories(quicvet_adapter_interface INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

include(link.cmake)

if(NOT QUICVET_BUILD_SUITE)
  return()
endif()

# These programs export their symbols: an instrumented stack calls the sanitizers and the engine.
function(quicvet_place_adapter_program program folder name)
  set_target_properties(${program} PROPERTIES ENABLE_EXPORTS ON
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${QUICVET_LIBEXEC}/adapter/${folder})
  add_dependencies(suite ${program})
endfunction()

if(QUICVET_FUZZERS_ONLY)
  if(QUICVET_ENGINE STREQUAL "afl" AND QUICVET_SANITIZERS)
    foreach(target IN LISTS QUICVET_ADAPTER_TARGETS)
      quicvet_adapter_program(adapter_fuzz_${target} ${target} nullptr "")
      target_sources(adapter_fuzz_${target} PRIVATE ../harness/end_with_parent.cc)
      target_link_libraries(adapter_fuzz_${target} PRIVATE ${QUICVET_ENGINE_LINK_FLAGS})
      quicvet_place_adapter_program(adapter_fuzz_${target} afl ${target})
      if(QUICVET_FUZZER_DIR)
        set_target_properties(adapter_fuzz_${target} PROPERTIES
          RUNTIME_OUTPUT_DIRECTORY ${QUICVET_FUZZER_DIR}/../adapter/afl)
      endif()
      add_dependencies(fuzzers adapter_fuzz_${target})
    endforeach()
  endif()
  return()
endif()

add_executable(adapter_worker ../check/subjects/adapter/worker.cc)
quicvet_set_defaults(adapter_worker)
quicvet_sanitize(adapter_worker)
quicvet_use(adapter_worker _checked adapter_environment)
quicvet_place_adapter_program(adapter_worker "" worker)

foreach(target IN LISTS QUICVET_ADAPTER_TARGETS)
  quicvet_adapter_program(adapter_replay_${target} ${target} nullptr "")
  quicvet_use(adapter_replay_${target} _checked replay_main)
  quicvet_place_adapter_program(adapter_replay_${target} replay ${target})
  if(QUICVET_ENGINE STREQUAL "libfuzzer")
    quicvet_adapter_program(adapter_fuzz_${target} ${target} nullptr "")
    target_link_libraries(adapter_fuzz_${target} PRIVATE ${QUICVET_ENGINE_LINK_FLAGS})
    quicvet_place_adapter_program(adapter_fuzz_${target} libfuzzer ${target})
  endif()
endforeach()

option(QUICVET_QUINN "Build the adapter for quinn, which needs Cargo" OFF)
set(QUICVET_ADAPTER_DIR ${QUICVET_LIBEXEC}/adapter/shipped)

# Builds what `--adapter NAME` loads.
function(quicvet_shipped_adapter name)
  add_library(adapter_${name} MODULE ${ARGN})
  quicvet_set_defaults(adapter_${name})
  target_link_libraries(adapter_${name} PRIVATE quicvet_adapter_interface)
  set_target_properties(adapter_${name} PROPERTIES
    PREFIX "" OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY ${QUICVET_ADAPTER_DIR})
  add_dependencies(suite adapter_${name})
endfunction()

quicvet_shipped_adapter(template template/adapter.c)
add_subdirectory(ngtcp2)
if(QUICVET_QUINN)
  add_subdirectory(quinn)
endif()
if(QUICVET_BUILD_TESTS)
  add_subdirectory(tests)
endif()
