add_library(misbehaving_adapter MODULE misbehaving.c)
quicvet_set_defaults(misbehaving_adapter)
target_link_libraries(misbehaving_adapter PRIVATE quicvet_adapter_interface)
find_package(OpenSSL 3 REQUIRED COMPONENTS Crypto)
add_test(NAME adapters.check COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check_test.sh
         $<TARGET_FILE:quicvet> $<TARGET_FILE:misbehaving_adapter> ${OPENSSL_CRYPTO_LIBRARY})

foreach(name ngtcp2 quinn)
  if(TARGET adapter_${name})
    add_test(NAME adapters.${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/stack_test.sh
             $<TARGET_FILE:quicvet> ${name} $<TARGET_PROPERTY:adapter_${name},STACK_RELEASE>)
    set_tests_properties(adapters.${name} PROPERTIES SKIP_RETURN_CODE 77)
  endif()
endforeach()
