quicvet_library(mutator UNGUIDED USES crypto support SOURCES
  api.cc extensions.cc frames.cc generator.cc hello.cc key_sources.cc keyring.cc lists.cc mutate.cc
  packets.cc parameters.cc plain_datagram.cc unprotected.cc)
quicvet_library(libfuzzer_mutator UNGUIDED USES mutator SOURCES engines/libfuzzer.cc)

foreach(suffix "" _checked)
  get_target_property(is_alias quicvet_mutator${suffix} ALIASED_TARGET)
  if(is_alias)
    continue()
  endif()
  target_include_directories(quicvet_mutator${suffix} PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
  # libFuzzer refers to its hooks weakly, which takes nothing out of an archive.
  target_link_options(quicvet_libfuzzer_mutator${suffix} INTERFACE
    LINKER:--undefined=LLVMFuzzerCustomMutator)
  # A project may instrument all that it builds, as those in OSS-Fuzz do.
  foreach(target quicvet_mutator${suffix} quicvet_libfuzzer_mutator${suffix})
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:Clang>:-fno-sanitize=fuzzer-no-link>)
  endforeach()
endforeach()

# afl-fuzz loads this into itself, so a compiler that instruments cannot build it.
if(NOT QUICVET_FUZZERS_ONLY)
  add_library(quicvet_afl_mutator MODULE EXCLUDE_FROM_ALL engines/afl.cc)
  quicvet_set_defaults(quicvet_afl_mutator)
  target_link_libraries(quicvet_afl_mutator PRIVATE quicvet_mutator)
  target_link_options(quicvet_afl_mutator PRIVATE LINKER:--exclude-libs,ALL)
  set_target_properties(quicvet_afl_mutator PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${QUICVET_LIBEXEC})
  if(QUICVET_BUILD_SUITE)
    set_target_properties(quicvet_afl_mutator PROPERTIES EXCLUDE_FROM_ALL OFF)
    add_dependencies(suite quicvet_afl_mutator)
  endif()
endif()

if(QUICVET_BUILD_TESTS AND QUICVET_BUILD_SUITE)
  quicvet_test(mutator USES mutator rule
    SOURCES tests/contract_test.cc tests/keys_test.cc tests/tshark_test.cc tests/variety_test.cc)
endif()
