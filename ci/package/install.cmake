# What `cmake --install` and `cpack` lay out. Nothing installed names its prefix, so it can be moved.
include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/quicvet)
set(data_dir ${CMAKE_INSTALL_DATADIR}/quicvet)
# The C++ library that the archives need, for a user who links with a C compiler.
set(runtime ${CMAKE_CXX_IMPLICIT_LINK_LIBRARIES})
list(FILTER runtime INCLUDE REGEX "^(stdc\\+\\+|c\\+\\+|m)$")

# The library and the mutator.
foreach(name wire crypto negotiation catalogue rule support mutator libfuzzer_mutator)
  set_target_properties(quicvet_${name} PROPERTIES EXCLUDE_FROM_ALL OFF EXPORT_NAME internal_${name})
  install(TARGETS quicvet_${name} EXPORT quicvet)
  if(QUICVET_BUILD_SUITE)
    add_dependencies(suite quicvet_${name})
  endif()
endforeach()
install(TARGETS quicvet_public_quicvet quicvet_public_mutator quicvet_public_libfuzzer_mutator
        quicvet_adapter_interface EXPORT quicvet INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY lib/wire lib/crypto lib/negotiation
                  fuzz/mutator/include/quicvet/ fuzz/adapters/include/quicvet/
        DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/quicvet
        FILES_MATCHING PATTERN "*.h" PATTERN tests EXCLUDE)
set_target_properties(quicvet_afl_mutator PROPERTIES EXCLUDE_FROM_ALL OFF)
install(TARGETS quicvet_afl_mutator LIBRARY DESTINATION ${CMAKE_INSTALL_LIBEXECDIR}/quicvet)

# Installs the sources of a library of ours, and of those that it uses, as they lie in the checkout.
function(quicvet_install_sources target)
  get_target_property(installed ${target} QUICVET_SOURCES_INSTALLED)
  get_target_property(type ${target} TYPE)
  if(installed OR NOT type STREQUAL "STATIC_LIBRARY")
    return()
  endif()
  set_target_properties(${target} PROPERTIES QUICVET_SOURCES_INSTALLED ON)
  get_target_property(folder ${target} SOURCE_DIR)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source BASE_DIRECTORY ${folder} NORMALIZE)
    cmake_path(GET source PARENT_PATH place)
    cmake_path(RELATIVE_PATH place BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
    install(FILES ${source} DESTINATION ${data_dir}/src/${place})
    set_property(GLOBAL APPEND PROPERTY QUICVET_SOURCE_PLACES ${place})
  endforeach()
  get_target_property(used ${target} LINK_LIBRARIES)
  list(FILTER used INCLUDE REGEX "^quicvet_")
  foreach(library IN LISTS used)
    quicvet_install_sources(${library})
  endforeach()
endfunction()

# quicvet_link_adapter() compiles its checks with the user's compiler and flags.
quicvet_install_sources(quicvet_adapter_fuzzer)
get_property(places GLOBAL PROPERTY QUICVET_SOURCE_PLACES)
list(REMOVE_DUPLICATES places)
foreach(place IN LISTS places ITEMS fuzz/harness)
  file(GLOB headers CONFIGURE_DEPENDS ${place}/*.h)
  install(FILES ${headers} DESTINATION ${data_dir}/src/${place})
endforeach()
foreach(file link.cmake program.cc.in template/adapter.c)
  cmake_path(GET file PARENT_PATH place)
  install(FILES fuzz/adapters/${file} DESTINATION ${data_dir}/src/fuzz/adapters/${place})
endforeach()

# find_package(quicvet)
install(EXPORT quicvet NAMESPACE quicvet:: FILE quicvet-targets.cmake DESTINATION ${config_dir})
set(libexec_dir ${CMAKE_INSTALL_LIBEXECDIR}/quicvet)
configure_package_config_file(ci/package/quicvet-config.cmake.in quicvet-config.cmake
  INSTALL_DESTINATION ${config_dir} PATH_VARS data_dir libexec_dir NO_SET_AND_CHECK_MACRO)
write_basic_package_version_file(quicvet-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/quicvet-config.cmake
              ${PROJECT_BINARY_DIR}/quicvet-config-version.cmake DESTINATION ${config_dir})

function(quicvet_install_pkg_config name description requires libraries)
  file(RELATIVE_PATH to_include ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
  file(RELATIVE_PATH to_libexec ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_LIBEXECDIR})
  configure_file(ci/package/quicvet.pc.in ${name}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

list(JOIN runtime " -l" runtime_flags)
quicvet_install_pkg_config(quicvet "The QUIC reference library of quicvet (C++20)" "libcrypto >= 3"
  "-lquicvet_negotiation -lquicvet_crypto -lquicvet_wire -l${runtime_flags}")
quicvet_install_pkg_config(quicvet-mutator "Mutates QUIC datagrams through their encryption" quicvet
  "-lquicvet_mutator -lquicvet_support -lquicvet_rule -lquicvet_catalogue")
quicvet_install_pkg_config(quicvet-libfuzzer-mutator "Adds the QUIC mutator to a libFuzzer target"
  quicvet-mutator "-Wl,--undefined=LLVMFuzzerCustomMutator -lquicvet_libfuzzer_mutator")

install(DIRECTORY docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR}/docs)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)

if(QUICVET_BUILD_SUITE)
  install(TARGETS quicvet)
  # With the fuzzers for AFL++, if another build has put them there.
  install(DIRECTORY ${QUICVET_LIBEXEC} DESTINATION ${CMAKE_INSTALL_LIBEXECDIR} USE_SOURCE_PERMISSIONS)
  install(DIRECTORY corpus DESTINATION ${data_dir} PATTERN ".*" EXCLUDE)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_PACKAGE_CONTACT "The quicvet project" CACHE STRING "The Maintainer field of the .deb")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "The quicvet command with its fuzz targets and corpus, a mutator
that works through packet protection, the adapter interface, and the
reference library.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libexpected-dev, libssl-dev (>= 3)")
# llvm-symbolizer names the functions in a sanitizer's report. For the same reason nothing is stripped.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS llvm)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "afl++, clang, libclang-rt-dev")
include(CPack)

if(QUICVET_BUILD_TESTS AND QUICVET_BUILD_SUITE AND QUICVET_ENGINE STREQUAL "libfuzzer")
  add_test(NAME installed COMMAND ${CMAKE_CURRENT_LIST_DIR}/tests/installed.sh ${PROJECT_BINARY_DIR})
  set_tests_properties(installed PROPERTIES
    ENVIRONMENT "CC=${CMAKE_C_COMPILER};CXX=${CMAKE_CXX_COMPILER}")
  add_subdirectory(ci/package/tests/compatibility)
endif()
