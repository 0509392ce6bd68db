# Defined in every build, and compiled only when used: quicvet_link_adapter() needs them.
quicvet_library(catalogue UNGUIDED SOURCES rules/catalogue.cc
  rules/catalogue/capture.h rules/catalogue/crypto.h rules/catalogue/keys.h
  rules/catalogue/negotiation.h rules/catalogue/stacks.h rules/catalogue/wire.h)
quicvet_library(rule UNGUIDED USES wire catalogue SOURCES rules/rule.cc rules/text.cc)
add_subdirectory(model)
add_subdirectory(rules)
add_subdirectory(simulation)
if(QUICVET_BUILD_TESTS)
  add_subdirectory(tests)
  add_subdirectory(requirements)
endif()
