if(QUICVET_FUZZERS_ONLY)
  return()
endif()

find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)

quicvet_library(tool_support UNGUIDED USES os subjects check_cases self_check
  LINK fmt::fmt nlohmann_json::nlohmann_json SOURCES
  reports/gate_steps.cc reports/html.cc reports/json.cc reports/junit.cc reports/ladder.cc
  reports/markdown.cc reports/page.cc reports/record.cc reports/report.cc reports/words.cc
  support/corpus.cc support/finding_name.cc support/json_file.cc support/layout.cc
  support/named_versions.cc support/options.cc)
quicvet_library(campaign UNGUIDED USES tool_support LINK Threads::Threads SOURCES
  campaign/afl.cc campaign/campaign.cc campaign/engine.cc campaign/libfuzzer.cc campaign/minimise.cc
  campaign/replayer.cc campaign/schedule.cc campaign/target.cc campaign/triage.cc
  campaign/workspace.cc)
string(COMPARE NOTEQUAL "${QUICVET_SANITIZERS}" "" has_sanitizers)
target_compile_definitions(quicvet_campaign PRIVATE QUICVET_HAS_SANITIZERS=${has_sanitizers})

# afl-fuzz loads this into itself.
add_library(afl_cases MODULE campaign/afl_cases.cc)
quicvet_set_defaults(afl_cases)
target_link_libraries(afl_cases PRIVATE quicvet_steps quicvet_check_cases)
set_target_properties(afl_cases PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${QUICVET_LIBEXEC})
add_dependencies(suite afl_cases)

# An installed quicvet finds its files relative to itself, wherever the prefix is moved.
file(RELATIVE_PATH to_libexec ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBEXECDIR})
file(RELATIVE_PATH to_data ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR})
add_compile_definitions(QUICVET_BIN_TO_LIBEXEC="${to_libexec}" QUICVET_BIN_TO_DATA="${to_data}")
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/corpus ${PROJECT_BINARY_DIR}/checkout-corpus SYMBOLIC)

add_executable(quicvet main.cc)
quicvet_set_defaults(quicvet)
target_link_libraries(quicvet PRIVATE quicvet_tool_support CLI11::CLI11)
target_compile_definitions(quicvet PRIVATE QUICVET_VERSION="${PROJECT_VERSION}")
set_target_properties(quicvet PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_dependencies(suite quicvet)

# quicvet_verbs(NAME SOURCES ... [USES short names] [LINK other targets])
# Links sources that hold a RegisterVerb (verb.h) into the command.
function(quicvet_verbs name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;USES;LINK")
  add_library(verbs_${name} OBJECT ${arg_SOURCES})
  quicvet_set_defaults(verbs_${name})
  quicvet_use(verbs_${name} "" tool_support ${arg_USES})
  target_link_libraries(verbs_${name} PUBLIC ${arg_LINK})
  target_link_libraries(quicvet PRIVATE verbs_${name})
endfunction()

quicvet_verbs(running USES campaign reader running SOURCES
  check.cc fuzz.cc gate.cc keep.cc list.cc merge.cc replay.cc report.cc rules.cc
  check/known_file.cc check/known_review.cc check/results.cc
  fuzzing.cc replaying.cc subjects.cc targets.cc)
quicvet_do_not_optimise(quicvet quicvet_tool_support quicvet_campaign quicvet_subjects verbs_running
  afl_cases quicvet_steps quicvet_step_mutator quicvet_rules quicvet_target_inputs quicvet_self_check
  quicvet_os quicvet_model quicvet_catalogue)

file(GLOB subfolder_lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list_file IN LISTS subfolder_lists)
  cmake_path(GET list_file PARENT_PATH subfolder)
  add_subdirectory(${subfolder})
endforeach()
