# It uses no other library of the project: that is what makes it a second opinion.
find_package(OpenSSL 3 REQUIRED COMPONENTS Crypto)
quicvet_library(model UNGUIDED HOT LINK OpenSSL::Crypto SOURCES
  cursor.cc
  frames.cc
  initials.cc
  key_update.cc
  packet.cc
  packet_number.cc
  parameters.cc
  primitives.cc
  protection.cc
  tls.cc
  versions.cc)

quicvet_library(negotiation_model UNGUIDED USES model simulation SOURCES negotiation.cc)
