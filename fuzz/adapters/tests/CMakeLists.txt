add_library(misbehaving_adapter MODULE misbehaving.c)
quicvet_set_defaults(misbehaving_adapter)
target_link_libraries(misbehaving_adapter PRIVATE quicvet_adapter_interface)
find_package(OpenSSL 3 REQUIRED COMPONENTS Crypto)
add_test(NAME adapters.check COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check_test.sh
         $<TARGET_FILE:quicvet> $<TARGET_FILE:misbehaving_adapter> ${OPENSSL_CRYPTO_LIBRARY})

add_test(NAME adapters.as_it_ships COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/as_it_ships_test.sh
         $<TARGET_FILE:quicvet> $<TARGET_FILE:faulty_adapter>)

foreach(name ngtcp2 quinn)
  if(TARGET adapter_${name})
    add_test(NAME adapters.${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/stack_test.sh
             $<TARGET_FILE:quicvet> ${name} $<TARGET_PROPERTY:adapter_${name},STACK_RELEASE>)
    set_tests_properties(adapters.${name} PROPERTIES SKIP_RETURN_CODE 77)
  endif()
endforeach()

if(TARGET adapter_ngtcp2)
  pkg_check_modules(long_handshake REQUIRED IMPORTED_TARGET libngtcp2_crypto_gnutls libngtcp2 gnutls)
  add_library(long_handshake MODULE long_handshake.cc
    ../ngtcp2/connection.cc ../ngtcp2/endpoint.cc ../ngtcp2/tls.cc)
  quicvet_set_defaults(long_handshake)
  target_link_libraries(long_handshake PRIVATE PkgConfig::long_handshake quicvet_adapter_interface)
  foreach(name init priority_init priority_set session_set_data certificate_set_x509_key_mem)
    target_link_options(long_handshake PRIVATE LINKER:--wrap=gnutls_${name})
  endforeach()
  add_test(NAME adapters.long_handshake COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/long_handshake_test.sh
           $<TARGET_FILE:quicvet> $<TARGET_FILE:long_handshake>
           $<TARGET_PROPERTY:adapter_ngtcp2,STACK_RELEASE>)
  set_tests_properties(adapters.long_handshake PROPERTIES LABELS slow SKIP_RETURN_CODE 77)
endif()
