if(QUICVET_FUZZERS_ONLY)
  return()
endif()

find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

quicvet_library(tool_support UNGUIDED USES os LINK nlohmann_json::nlohmann_json
  SOURCES support/layout.cc support/options.cc support/report.cc)
# An installed quicvet finds its files relative to itself, wherever the prefix is moved.
file(RELATIVE_PATH to_libexec ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBEXECDIR})
file(RELATIVE_PATH to_data ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR})
add_compile_definitions(QUICVET_BIN_TO_LIBEXEC="${to_libexec}" QUICVET_BIN_TO_DATA="${to_data}")
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/corpus ${PROJECT_BINARY_DIR}/checkout-corpus SYMBOLIC)

add_executable(quicvet main.cc)
quicvet_set_defaults(quicvet)
target_link_libraries(quicvet PRIVATE quicvet_tool_support CLI11::CLI11)
target_compile_definitions(quicvet PRIVATE QUICVET_VERSION="${PROJECT_VERSION}")
# Parsing a command line takes no time; optimising the parser does.
target_compile_options(quicvet PRIVATE -O0)
set_target_properties(quicvet PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_dependencies(suite quicvet)

# quicvet_verbs(NAME SOURCES ... [USES short names] [LINK other targets])
# Links sources that hold a RegisterVerb (verb.h) into the command.
function(quicvet_verbs name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;USES;LINK")
  add_library(verbs_${name} OBJECT ${arg_SOURCES})
  quicvet_set_defaults(verbs_${name})
  quicvet_use(verbs_${name} "" tool_support ${arg_USES})
  target_link_libraries(verbs_${name} PUBLIC fmt::fmt ${arg_LINK})
  target_link_libraries(quicvet PRIVATE verbs_${name})
endfunction()

quicvet_verbs(fuzzing USES campaign SOURCES fuzz.cc keep.cc list.cc merge.cc replay.cc subjects.cc)

file(GLOB subfolder_lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list_file IN LISTS subfolder_lists)
  cmake_path(GET list_file PARENT_PATH subfolder)
  add_subdirectory(${subfolder})
endforeach()
