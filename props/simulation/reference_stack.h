// A client and a server made of the library's state machines, with real bytes and real protection.
#pragma once

#include "lib/negotiation/client.h"
#include "lib/negotiation/server.h"
#include "props/simulation/endpoint.h"

namespace quicvet::simulation {

negotiation::Compatibility config_of(const Compatibility& relation);
negotiation::ClientConfig config_of(const ClientSetup& setup, const Compatibility& relation);
negotiation::ServerConfig config_of(const ServerSetup& setup, const Compatibility& relation);

class ReferenceStack : public Stack {
 public:
  std::unique_ptr<Endpoint> make_client(const Scenario& scenario) override;
  std::unique_ptr<Endpoint> make_server(const Scenario& scenario,
                                        const ServerSetup& setup) override;
};

}  // namespace quicvet::simulation
