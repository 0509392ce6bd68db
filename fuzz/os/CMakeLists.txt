find_package(OpenSSL 3 REQUIRED COMPONENTS Crypto)
quicvet_library(os UNGUIDED USES support LINK OpenSSL::Crypto SOURCES
  backtrace.cc command_line.cc files.cc keeper.cc process.cc process_tree.cc
  sanitizers.cc symptom.cc terminal.cc)
