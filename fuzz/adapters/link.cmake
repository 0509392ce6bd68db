# quicvet_link_adapter(PREFIX ADAPTER library... [TARGETS name...] [IGNORE rule...])
# Makes a fuzzer PREFIX_NAME for each adapter target, with the adapter linked in. The engine is
# $LIB_FUZZING_ENGINE, or else libFuzzer. docs/adapters.md says more.
include_guard(GLOBAL)

set(QUICVET_ADAPTER_TARGETS header version_negotiation retry version_information datagram
    negotiation key_update handshake frames delivery tls transport CACHE INTERNAL "")

function(quicvet_link_adapter prefix)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "ADAPTER;TARGETS;IGNORE")
  if(NOT arg_ADAPTER OR arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR
      "usage: quicvet_link_adapter(PREFIX ADAPTER library... [TARGETS name...] [IGNORE rule...])")
  endif()
  if(NOT arg_TARGETS)
    set(arg_TARGETS ${QUICVET_ADAPTER_TARGETS})
  endif()
  separate_arguments(engine UNIX_COMMAND "$ENV{LIB_FUZZING_ENGINE}")
  if(NOT engine)
    set(engine -fsanitize=fuzzer)
  endif()
  if(NOT TARGET quicvet_adapter_fuzzer_checked)
    quicvet_compile_installed_checks()
  endif()
  foreach(target IN LISTS arg_TARGETS)
    if(NOT target IN_LIST QUICVET_ADAPTER_TARGETS)
      message(FATAL_ERROR "quicvet_link_adapter: '${target}' is none of ${QUICVET_ADAPTER_TARGETS}")
    endif()
    quicvet_adapter_program(${prefix}_${target} ${target} quicvet_get_adapter "${arg_IGNORE}")
    target_link_libraries(${prefix}_${target} PRIVATE ${arg_ADAPTER} ${engine})
  endforeach()
endfunction()

# Internal. `linked` is the adapter's entry point, or nullptr to load one at run time.
function(quicvet_adapter_program program target linked ignored)
  list(TRANSFORM ignored APPEND "\\n")
  list(JOIN ignored "" ignored)
  configure_file(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/program.cc.in ${program}.cc @ONLY)
  add_executable(${program} ${CMAKE_CURRENT_BINARY_DIR}/${program}.cc)
  target_link_libraries(${program} PRIVATE quicvet_adapter_fuzzer_checked)
  # The engine's own default for this one is weak, and would not draw ours from its archive.
  target_link_options(${program} PRIVATE LINKER:-u,LLVMFuzzerCustomMutator)
endfunction()

# Internal. An installed quicvet brings sources, since a fuzzing service picks the compiler, its
# flags and the C++ library.
function(quicvet_compile_installed_checks)
  find_package(OpenSSL 3 REQUIRED COMPONENTS Crypto)
  find_package(tl-expected REQUIRED)
  cmake_path(SET root NORMALIZE ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../..)
  file(GLOB_RECURSE sources ${root}/*.cc)
  add_library(quicvet_adapter_fuzzer_checked STATIC ${sources})
  target_compile_features(quicvet_adapter_fuzzer_checked PUBLIC cxx_std_20)
  target_include_directories(quicvet_adapter_fuzzer_checked PRIVATE ${root})
  target_link_libraries(quicvet_adapter_fuzzer_checked
    PUBLIC quicvet::adapter_interface PRIVATE OpenSSL::Crypto tl::expected ${CMAKE_DL_LIBS})
endfunction()
