if(QUICVET_FUZZERS_ONLY)
  return()
endif()
find_package(nlohmann_json REQUIRED)

file(READ vectors.schema.json schema)
configure_file(schema.h.in generated/fuzz/vectors/schema.h @ONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS vectors.schema.json)

quicvet_library(vectors UNGUIDED USES crypto rule self_check LINK nlohmann_json::nlohmann_json SOURCES
  cases.cc decisions.cc headers.cc packet_numbers.cc parameters.cc protection.cc retry.cc)
target_include_directories(quicvet_vectors PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
quicvet_do_not_optimise(quicvet_vectors)

if(QUICVET_BUILD_TESTS)
  quicvet_test(vectors USES model negotiation negotiation_rules LINK nlohmann_json::nlohmann_json
    SOURCES tests/library_answers.cc tests/model_answers.cc tests/vectors_test.cc)
  add_test(NAME vectors.write COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/tests/write_test.sh
           $<TARGET_FILE:quicvet> ${PROJECT_BINARY_DIR}/vectors)
  quicvet_python_test(vectors.schema jsonschema tests/schema_test.py ${PROJECT_BINARY_DIR}/vectors)
  set_tests_properties(vectors.write PROPERTIES FIXTURES_SETUP written_vectors)
  set_tests_properties(vectors vectors.schema PROPERTIES FIXTURES_REQUIRED written_vectors)
endif()
