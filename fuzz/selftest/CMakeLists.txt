quicvet_library(self_check UNGUIDED USES crypto rule SOURCES self_check.cc)

if(QUICVET_BUILD_TESTS AND QUICVET_BUILD_SUITE AND NOT QUICVET_FUZZERS_ONLY)
  find_package(OpenSSL 3 REQUIRED COMPONENTS Crypto)
  add_library(altered_libcrypto MODULE tests/altered_libcrypto.cc)
  quicvet_set_defaults(altered_libcrypto)
  target_link_libraries(altered_libcrypto PRIVATE OpenSSL::Crypto ${CMAKE_DL_LIBS})
  add_test(NAME self_check COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/tests/self_check_test.sh
           $<TARGET_FILE:quicvet> $<TARGET_FILE:altered_libcrypto>)
endif()
