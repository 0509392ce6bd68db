# The targets that other projects link, alike after find_package and FetchContent.

function(quicvet_public_target name)
  add_library(quicvet_public_${name} INTERFACE)
  add_library(quicvet::${name} ALIAS quicvet_public_${name})
  set_target_properties(quicvet_public_${name} PROPERTIES EXPORT_NAME ${name})
  target_link_libraries(quicvet_public_${name} INTERFACE ${ARGN})
endfunction()

quicvet_public_target(quicvet quicvet_crypto quicvet_negotiation quicvet_wire)
# lib/ is included as <quicvet/...>, as it is once installed.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/include)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/lib ${PROJECT_BINARY_DIR}/include/quicvet SYMBOLIC)
target_include_directories(quicvet_public_quicvet INTERFACE
  $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>)

# LINK_ONLY: a target that takes the mutator keeps its own language and standard.
quicvet_public_target(mutator $<LINK_ONLY:quicvet_mutator>)
target_include_directories(quicvet_public_mutator INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/fuzz/mutator/include>)

quicvet_public_target(libfuzzer_mutator $<LINK_ONLY:quicvet_libfuzzer_mutator>)
# Under an old policy, link options do not pass through LINK_ONLY.
target_link_options(quicvet_public_libfuzzer_mutator INTERFACE
  LINKER:--undefined=LLVMFuzzerCustomMutator)
