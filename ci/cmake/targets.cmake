# How the project's libraries, programs and fuzz targets are compiled. Internal.

if(CMAKE_CXX_COMPILER_ID MATCHES "Clang")
  set(default_engine libfuzzer)
else()
  set(default_engine none)
endif()
# afl wants afl-clang-fast as the compiler. external is for OSS-Fuzz and its like: instrumentation
# comes from $CFLAGS and $CXXFLAGS, the engine from $LIB_FUZZING_ENGINE, and only fuzzers are built.
set(QUICVET_ENGINE ${default_engine} CACHE STRING "Fuzzing engine: libfuzzer, afl, external or none")
if(NOT QUICVET_ENGINE MATCHES "^(libfuzzer|afl|external|none)$")
  message(FATAL_ERROR "QUICVET_ENGINE is libfuzzer, afl, external or none, not '${QUICVET_ENGINE}'")
endif()
set(QUICVET_SANITIZERS "address,undefined" CACHE STRING "Sanitizers for fuzz targets and tests")
set(QUICVET_FUZZER_DIR "" CACHE PATH "Where fuzzers go, if not in this build's libexec/quicvet")
option(QUICVET_WERROR "Treat warnings as errors" OFF)

# Compiler and linker flags of "checked" code: what fuzz targets and tests are made of.
set(checked_flags "")
if(QUICVET_SANITIZERS AND NOT QUICVET_ENGINE STREQUAL "external")
  list(APPEND checked_flags -fsanitize=${QUICVET_SANITIZERS} -fno-sanitize-recover=all
       -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS)
endif()
set(guidance_flags "")
if(QUICVET_ENGINE STREQUAL "libfuzzer")
  # Stack depth differs from run to run, and coverage must not.
  set(guidance_flags -fsanitize=fuzzer-no-link -fno-sanitize-coverage=stack-depth
      -fsanitize-coverage-ignorelist=${CMAKE_CURRENT_LIST_DIR}/unguided.txt)
  set(engine_link_flags -fsanitize=fuzzer)
elseif(QUICVET_ENGINE STREQUAL "afl")
  # afl-clang-fast takes this flag to mean its own driver, which runs in persistent mode.
  set(engine_link_flags -fsanitize=fuzzer)
elseif(QUICVET_ENGINE STREQUAL "external")
  if(NOT QUICVET_ENGINE_LINK_FLAGS AND "$ENV{LIB_FUZZING_ENGINE}" STREQUAL "")
    message(FATAL_ERROR "QUICVET_ENGINE=external needs $LIB_FUZZING_ENGINE")
  endif()
  separate_arguments(engine_link_flags UNIX_COMMAND "$ENV{LIB_FUZZING_ENGINE}")
endif()
if(engine_link_flags)
  set(QUICVET_ENGINE_LINK_FLAGS "${engine_link_flags}" CACHE INTERNAL "")
endif()
set(QUICVET_CHECKED_FLAGS "${checked_flags}" CACHE INTERNAL "")
set(QUICVET_GUIDANCE_FLAGS "${guidance_flags}" CACHE INTERNAL "")
# The compilers of these two engines instrument all that they compile: no tool is built with them.
string(REGEX MATCH "^(afl|external)$" fuzzers_only ${QUICVET_ENGINE})
set(QUICVET_FUZZERS_ONLY "${fuzzers_only}" CACHE INTERNAL "")
set(QUICVET_LIBEXEC "${PROJECT_BINARY_DIR}/libexec/quicvet" CACHE INTERNAL "")

# Fails now, with advice, where linking the first fuzzer would fail minutes later.
if(QUICVET_BUILD_SUITE AND QUICVET_ENGINE STREQUAL "libfuzzer")
  include(CheckCXXSourceCompiles)
  set(CMAKE_REQUIRED_LINK_OPTIONS -fsanitize=fuzzer ${checked_flags})
  check_cxx_source_compiles(
    "extern \"C\" int LLVMFuzzerTestOneInput(const char*, unsigned long) { return 0; }"
    QUICVET_HAS_LIBFUZZER)
  unset(CMAKE_REQUIRED_LINK_OPTIONS)
  if(NOT QUICVET_HAS_LIBFUZZER)
    unset(QUICVET_HAS_LIBFUZZER CACHE)
    message(FATAL_ERROR "${CMAKE_CXX_COMPILER} cannot link libFuzzer and the sanitizers. Install its "
      "runtime (on Debian: libclang-rt-dev, or libclang-rt-N-dev for clang-N).")
  endif()
endif()

# Newer clangs blame us for a deprecated call inside libstdc++ 12's std::stable_sort().
set(QUICVET_QUIET_FLAGS "" CACHE INTERNAL "")
if(CMAKE_CXX_COMPILER_ID MATCHES "Clang" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 15)
  include(CheckCXXSourceCompiles)
  set(CMAKE_REQUIRED_FLAGS "-std=c++20 -Werror=deprecated-declarations")
  check_cxx_source_compiles("#include <algorithm>
    int main(int count, char** words) { std::stable_sort(words, words + count); }"
    QUICVET_SORTS_WITHOUT_WARNING)
  unset(CMAKE_REQUIRED_FLAGS)
  if(NOT QUICVET_SORTS_WITHOUT_WARNING)
    set(QUICVET_QUIET_FLAGS -Wno-deprecated-declarations CACHE INTERNAL "")
  endif()
endif()

function(quicvet_set_defaults target)
  set_target_properties(${target} PROPERTIES
    CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON CXX_SCAN_FOR_MODULES OFF)
  set_property(GLOBAL APPEND PROPERTY QUICVET_COMPILED_TARGETS ${target})
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE ${quicvet_SOURCE_DIR})
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion
    -Wno-missing-field-initializers ${QUICVET_QUIET_FLAGS} $<$<BOOL:${QUICVET_WERROR}>:-Werror>)
endfunction()

function(quicvet_sanitize target)
  target_compile_options(${target} PRIVATE ${QUICVET_CHECKED_FLAGS})
  target_link_options(${target} PUBLIC ${QUICVET_CHECKED_FLAGS})
  if(QUICVET_CHECKED_FLAGS)
    # Under 32 bits of mmap entropy, the kernel can load a PIE where older sanitizers keep their heap.
    target_link_options(${target} PUBLIC $<$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>:-no-pie>)
  endif()
endfunction()

# UBSan's checks make even span::subspan() look too large to inline, though most fold once it is.
# This is slower to compile, so it is for the code in which the quick targets spend their time.
function(quicvet_inline_more target)
  if(QUICVET_CHECKED_FLAGS)
    target_compile_options(${target} PRIVATE
      "$<$<COMPILE_LANG_AND_ID:CXX,Clang>:SHELL:-mllvm -inline-threshold=1000>")
  endif()
endfunction()

# For targets that take longer to optimise than to run. Every new user waits for the first build.
function(quicvet_do_not_optimise)
  foreach(target IN LISTS ARGN)
    # Elsewhere the plain libraries are the ones that are fuzzed.
    if(QUICVET_BUILD_SUITE AND NOT QUICVET_FUZZERS_ONLY)
      target_compile_options(${target} PRIVATE -O0)
    endif()
  endforeach()
endfunction()

# Links the project's libraries by short name; `suffix` is "" or "_checked".
function(quicvet_use target suffix)
  foreach(name IN LISTS ARGN)
    target_link_libraries(${target} PUBLIC quicvet_${name}${suffix})
  endforeach()
endfunction()

# quicvet_library(NAME SOURCES ... [USES short names] [LINK other targets] [UNGUIDED] [HOT])
# Makes quicvet_NAME, which is plain, and quicvet_NAME_checked, which has sanitizers and, unless
# UNGUIDED, gives the fuzzer coverage. Each is built only when something needs it.
# HOT applies quicvet_inline_more() to the second.
function(quicvet_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "UNGUIDED;HOT" "" "SOURCES;USES;LINK")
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
      if(arg_HOT)
        quicvet_inline_more(${target})
      endif()
      if(NOT arg_UNGUIDED)
        target_compile_options(${target} PRIVATE ${QUICVET_GUIDANCE_FLAGS})
      endif()
    endif()
    if(arg_UNGUIDED AND QUICVET_ENGINE STREQUAL "afl")
      # With this, afl-clang-fast is plain clang.
      set_target_properties(${target} PROPERTIES CXX_COMPILER_LAUNCHER "env;AFL_NOOPT=1;AFL_QUIET=1")
    endif()
  endforeach()
endfunction()

# quicvet_fuzz_target(NAME [SOURCES ...] [USES short names] [FUZZER_USES short names]
#                     [SUMMARY text] [MAX_SIZE bytes])
# Builds NAME.cc as libexec/quicvet/replay/NAME and, with an engine, libexec/quicvet/ENGINE/NAME.
# FUZZER_USES are linked into the fuzzer alone, and not under AFL++, which loads its mutator.
# SUMMARY says in `quicvet list` what an input is. MAX_SIZE, 4096 by default, bounds the inputs
# that a fuzzer makes.
function(quicvet_fuzz_target name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "SUMMARY;MAX_SIZE" "SOURCES;USES;FUZZER_USES")
  if(NOT arg_SOURCES)
    set(arg_SOURCES ${name}.cc)
  endif()
  if(NOT arg_MAX_SIZE)
    set(arg_MAX_SIZE 4096)
  endif()
  add_library(target_${name} OBJECT ${arg_SOURCES})
  quicvet_set_defaults(target_${name})
  quicvet_sanitize(target_${name})
  quicvet_inline_more(target_${name})
  target_compile_options(target_${name} PRIVATE ${QUICVET_GUIDANCE_FLAGS})
  quicvet_use(target_${name} _checked rule ${arg_USES})

  if(NOT QUICVET_FUZZERS_ONLY)
    quicvet_target_program(replay_${name} ${name} replay)
    quicvet_use(replay_${name} _checked replay_main)
    add_dependencies(replayers replay_${name})
  endif()
  if(NOT QUICVET_ENGINE STREQUAL "none")
    quicvet_target_program(fuzz_${name} ${name} ${QUICVET_ENGINE})
    target_link_libraries(fuzz_${name} PRIVATE ${QUICVET_ENGINE_LINK_FLAGS})
    add_dependencies(fuzzers fuzz_${name})
    if(QUICVET_ENGINE STREQUAL "afl")
      target_sources(fuzz_${name} PRIVATE ${quicvet_SOURCE_DIR}/fuzz/harness/end_with_parent.cc)
    else()
      quicvet_use(fuzz_${name} _checked ${arg_FUZZER_USES})
    endif()
    if(QUICVET_ENGINE STREQUAL "libfuzzer")
      target_link_libraries(fuzz_${name} PRIVATE comparisons)
    endif()
  endif()

  set_property(GLOBAL APPEND PROPERTY QUICVET_FUZZ_TARGETS ${name})
  set(mutator 0)
  if(libfuzzer_mutator IN_LIST arg_FUZZER_USES)
    set(mutator 1)
  elseif(steps IN_LIST arg_USES)
    set(mutator 2)
  endif()
  set_property(TARGET suite APPEND_STRING PROPERTY QUICVET_TARGET_LINES
    "${name} ${arg_MAX_SIZE} ${mutator} ${arg_SUMMARY}\n")
endfunction()

# The program `target` runs the fuzz target `name`, and stands in libexec/quicvet/`folder`.
function(quicvet_target_program target name folder)
  add_executable(${target})
  set(place ${QUICVET_LIBEXEC}/${folder})
  if(QUICVET_FUZZER_DIR AND NOT folder STREQUAL "replay")
    set(place ${QUICVET_FUZZER_DIR})
  endif()
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${place})
  target_link_libraries(${target} PRIVATE target_${name})
  add_dependencies(suite ${target})
endfunction()

if(QUICVET_BUILD_SUITE)
  # Everything that `quicvet fuzz` needs, and no test.
  add_custom_target(suite)
  # Two parts of it: the targets' programs with an engine, and without.
  add_custom_target(fuzzers)
  add_custom_target(replayers)
  # How the quicvet command learns of the targets.
  file(GENERATE OUTPUT ${QUICVET_LIBEXEC}/targets.txt
       CONTENT "$<TARGET_PROPERTY:suite,QUICVET_TARGET_LINES>")
endif()
