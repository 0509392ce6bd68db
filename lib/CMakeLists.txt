find_package(OpenSSL 3 REQUIRED COMPONENTS Crypto)
find_package(tl-expected REQUIRED)

quicvet_library(wire HOT LINK tl::expected SOURCES
  wire/crypto_stream.cc
  wire/datagram.cc
  wire/frames.cc
  wire/invariants.cc
  wire/packet.cc
  wire/packet_number.cc
  wire/plain_header.cc
  wire/tls.cc
  wire/tls_checks.cc
  wire/transport_parameters.cc
  wire/version.cc
  wire/version_information.cc
  wire/version_negotiation.cc
  wire/version_table.cc
  wire/writer.cc)

quicvet_library(crypto HOT USES wire LINK OpenSSL::Crypto SOURCES
  crypto/aead_limits.cc
  crypto/ciphers.cc
  crypto/first_flight.cc
  crypto/initial_reader.cc
  crypto/key_schedule.cc
  crypto/key_state.cc
  crypto/key_update.cc
  crypto/protection.cc
  crypto/receive_keys.cc
  crypto/retry.cc
  crypto/secret.cc)

quicvet_library(negotiation HOT USES wire SOURCES
  negotiation/client.cc
  negotiation/compatibility.cc
  negotiation/server.cc)
