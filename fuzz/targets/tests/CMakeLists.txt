# The targets' replay programs as they would be after "Add a version" in docs/contributing.md: a made-up
# fifth row stands at the end of both tables, and nothing else differs.
add_library(five_versions OBJECT)
quicvet_set_defaults(five_versions)
quicvet_sanitize(five_versions)
quicvet_use(five_versions _checked wire model)
target_compile_options(five_versions PRIVATE -O0)
target_include_directories(five_versions PRIVATE ${PROJECT_SOURCE_DIR}/lib/wire)

# All of `library` is compiled again, as a unity build copies the table into its other files.
function(append_row library file table row)
  get_target_property(folder ${library} SOURCE_DIR)
  get_target_property(sources ${library} SOURCES)
  list(REMOVE_ITEM sources ${file})
  list(TRANSFORM sources PREPEND ${folder}/)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${folder}/${file})
  file(READ ${folder}/${file} source)
  if(NOT source MATCHES "${table}[^{]*{\n(  [^\n]*\n)+")
    message(FATAL_ERROR "${file} has no table ${table}")
  endif()
  string(REPLACE "${CMAKE_MATCH_0}" "${CMAKE_MATCH_0}${row},\n" source "${source}")
  file(CONFIGURE OUTPUT ${library}_table.cc CONTENT "${source}" @ONLY)
  set_source_files_properties(${sources} ${CMAKE_CURRENT_BINARY_DIR}/${library}_table.cc
    PROPERTIES UNITY_GROUP ${library})
  target_sources(five_versions PRIVATE ${sources} ${CMAKE_CURRENT_BINARY_DIR}/${library}_table.cc)
endfunction()
set_target_properties(five_versions PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)

append_row(quicvet_wire wire/version_table.cc "std::array kVersionRows" [[
  VersionSpec{.number = {0x5eed0005}, .name = "fifth", .type_bits = {0b10, 0b11, 0b00, 0b01},
              .initial_salt = {5}, .label_prefix = "quic5", .retry_key = {6}, .retry_nonce = {7},
              .transport_parameters_extension = 0x39, .limits = LimitSource::draft29,
              .requires_version_information = true, .compatible_with = kOnlyVersion1}]])
append_row(quicvet_model versions.cc "auto kVersions" [[
  {0x5eed0005, "fifth", {Kind::handshake, Kind::retry, Kind::initial, Kind::zero_rtt},
   "0500000000000000000000000000000000000000", "quic5 key", "quic5 iv", "quic5 hp", "quic5 ku",
   "06000000000000000000000000000000", "070000000000000000000000", 57, {1}, true, true}]])

add_custom_target(fifth_version_programs)
foreach(name header version_negotiation protected_packet datagram first_flight key_update negotiation)
  add_executable(fifth_${name})
  target_link_libraries(fifth_${name} PRIVATE five_versions target_${name})
  quicvet_use(fifth_${name} _checked replay_main)
  add_dependencies(fifth_version_programs fifth_${name} replay_${name})
endforeach()
if(QUICVET_ENGINE STREQUAL "libfuzzer")
  add_executable(comparisons_test comparisons_test.cc)
  quicvet_set_defaults(comparisons_test)
  quicvet_sanitize(comparisons_test)
  target_compile_options(comparisons_test PRIVATE ${QUICVET_GUIDANCE_FLAGS})
  target_link_libraries(comparisons_test PRIVATE comparisons ${QUICVET_ENGINE_LINK_FLAGS})
  add_test(NAME comparisons COMMAND comparisons_test -runs=0)
endif()
add_test(NAME rare_outcomes COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/rare_outcomes_test.sh
         $<TARGET_FILE:replay_negotiation>)
add_test(NAME fifth_version COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/fifth_version_test.py
         ${CMAKE_CURRENT_BINARY_DIR} ${QUICVET_LIBEXEC}/replay ${PROJECT_SOURCE_DIR}/corpus)
