find_package(tl-expected REQUIRED)

quicvet_library(wire LINK tl::expected SOURCES wire/writer.cc)
