# How the project's libraries, programs and fuzz targets are compiled. Internal.

if(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
  set(default_engine libfuzzer)
else()
  set(default_engine none)
endif()
set(QUICVET_ENGINE ${default_engine} CACHE STRING "Fuzzing engine: libfuzzer or none")
set(QUICVET_SANITIZERS "address,undefined" CACHE STRING "Sanitizers for fuzz targets and tests")
option(QUICVET_WERROR "Treat warnings as errors" OFF)

# Compiler and linker flags of "checked" code: what fuzz targets and tests are made of.
set(checked_flags "")
if(QUICVET_SANITIZERS)
  list(APPEND checked_flags -fsanitize=${QUICVET_SANITIZERS} -fno-sanitize-recover=all
       -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS)
endif()
set(guidance_flags "")
if(QUICVET_ENGINE STREQUAL "libfuzzer")
  # Stack depth differs from run to run, and coverage must not.
  set(guidance_flags -fsanitize=fuzzer-no-link -fno-sanitize-coverage=stack-depth)
endif()
set(QUICVET_CHECKED_FLAGS "${checked_flags}" CACHE INTERNAL "")
set(QUICVET_GUIDANCE_FLAGS "${guidance_flags}" CACHE INTERNAL "")
set(QUICVET_LIBEXEC "${PROJECT_BINARY_DIR}/libexec/quicvet" CACHE INTERNAL "")

function(quicvet_set_defaults target)
  set_target_properties(${target} PROPERTIES
    CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON CXX_SCAN_FOR_MODULES OFF)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE ${quicvet_SOURCE_DIR})
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion
    -Wno-missing-field-initializers $<$<BOOL:${QUICVET_WERROR}>:-Werror>)
endfunction()

function(quicvet_sanitize target)
  target_compile_options(${target} PRIVATE ${QUICVET_CHECKED_FLAGS})
  target_link_options(${target} PUBLIC ${QUICVET_CHECKED_FLAGS})
endfunction()

# Links the project's libraries by short name; `suffix` is "" or "_checked".
function(quicvet_use target suffix)
  foreach(name IN LISTS ARGN)
    target_link_libraries(${target} PUBLIC quicvet_${name}${suffix})
  endforeach()
endfunction()

# quicvet_library(NAME SOURCES ... [USES short names] [LINK other targets] [UNGUIDED])
# Makes quicvet_NAME, which is plain, and quicvet_NAME_checked, which has sanitizers and, unless
# UNGUIDED, gives the fuzzer coverage. Each is built only when something needs it.
function(quicvet_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "UNGUIDED" "" "SOURCES;USES;LINK")
  foreach(suffix "" _checked)
    set(target quicvet_${name}${suffix})
    if(suffix AND NOT QUICVET_CHECKED_FLAGS AND NOT QUICVET_GUIDANCE_FLAGS)
      add_library(${target} ALIAS quicvet_${name})
      continue()
    endif()
    add_library(${target} STATIC EXCLUDE_FROM_ALL ${arg_SOURCES})
    quicvet_set_defaults(${target})
    quicvet_use(${target} "${suffix}" ${arg_USES})
    target_link_libraries(${target} PUBLIC ${arg_LINK})
    if(suffix)
      quicvet_sanitize(${target})
      if(NOT arg_UNGUIDED)
        target_compile_options(${target} PRIVATE ${QUICVET_GUIDANCE_FLAGS})
      endif()
    endif()
  endforeach()
endfunction()

# quicvet_fuzz_target(NAME [SOURCES ...] [USES short names] [FUZZER_USES short names])
# Builds NAME.cc as libexec/quicvet/replay/NAME and, with an engine, libexec/quicvet/ENGINE/NAME.
# FUZZER_USES are linked into the fuzzer alone.
function(quicvet_fuzz_target name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;USES;FUZZER_USES")
  if(NOT arg_SOURCES)
    set(arg_SOURCES ${name}.cc)
  endif()
  add_library(target_${name} OBJECT ${arg_SOURCES})
  quicvet_set_defaults(target_${name})
  quicvet_sanitize(target_${name})
  target_compile_options(target_${name} PRIVATE ${QUICVET_GUIDANCE_FLAGS})
  quicvet_use(target_${name} _checked rule ${arg_USES})

  add_executable(replay_${name})
  target_link_libraries(replay_${name} PRIVATE target_${name} quicvet_replay_main_checked)
  set_target_properties(replay_${name} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${QUICVET_LIBEXEC}/replay)
  add_dependencies(suite replay_${name})

  if(QUICVET_ENGINE STREQUAL "libfuzzer")
    add_executable(fuzz_${name})
    target_link_libraries(fuzz_${name} PUBLIC target_${name})
    quicvet_use(fuzz_${name} _checked ${arg_FUZZER_USES})
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    set_target_properties(fuzz_${name} PROPERTIES
      OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${QUICVET_LIBEXEC}/${QUICVET_ENGINE})
    add_dependencies(suite fuzz_${name})
  endif()
  set_property(GLOBAL APPEND PROPERTY QUICVET_FUZZ_TARGETS ${name})
endfunction()

if(QUICVET_BUILD_SUITE)
  # Everything that `quicvet fuzz` needs, and no test.
  add_custom_target(suite)
endif()
