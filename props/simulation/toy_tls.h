// As much of TLS as negotiation rests on: real hello messages, and secrets that depend on every
// byte of them. The simulated network never derives these secrets; that stands in for the key
// exchange.
#pragma once

#include "lib/crypto/secret.h"
#include "lib/wire/transport_parameters.h"
#include "lib/wire/version_table.h"
#include "props/simulation/scenario.h"

namespace quicvet::simulation {

struct HelloParameters {
  std::optional<Profile> profile = Profile::rfc9368;
  Version chosen;
  Versions available;
  std::optional<ConnectionId> initial_scid;
  std::optional<ConnectionId> original_dcid;
  std::optional<ConnectionId> retry_scid;
};

// The list of transport parameters.
Buffer encode_parameters(const HelloParameters& announced);

// An end without version_information sees only the connection ID parameters.
inline wire::TransportParameters as_heard_in(std::optional<Profile> profile,
                                             wire::TransportParameters parameters) {
  if (profile == std::nullopt) parameters.list = {};
  return parameters;
}

// The one protocol that both ends speak, as ALPN lists it.
Bytes toy_protocols();

Buffer toy_client_hello(const VersionSpec& spec, const HelloParameters& announced);
Buffer toy_server_hello();
Buffer toy_encrypted_extensions(const VersionSpec& spec, const HelloParameters& announced);
Buffer toy_finished();

crypto::Secret toy_secret(PacketType type, Role sender, Bytes client_hello);

}  // namespace quicvet::simulation
