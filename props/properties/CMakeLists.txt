find_package(rapidcheck REQUIRED)

# What any test program needs to state a property.
quicvet_library(property UNGUIDED USES rule LINK rapidcheck GTest::gtest
  SOURCES support/draw.cc support/property.cc)

quicvet_test(properties USES property rules SOURCES
  tests/property_runner_test.cc)
