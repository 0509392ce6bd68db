// The ends that adapters make.
#pragma once

#include "fuzz/check/player/end.h"
#include "fuzz/check/subjects/adapter/adapter.h"

namespace quicvet::check {

// Clients and stateless functions come from `client`; `server` is the same adapter unless two are
// paired.
class AdapterPair : public EndFactory {
 public:
  AdapterPair(const Adapter& of_client, const Adapter& of_server)
      : client(of_client),
        server(of_server),
        stacks_{client.capabilities(), server.capabilities()} {}

  bool can_connect() const {
    return client.has_endpoints() && server.has_endpoints() && !stacks_.common_specs().empty();
  }

  const Pairing& stacks() const override { return stacks_; }
  std::unique_ptr<End> create(const EndConfig& config) const override;
  bool server_takes_suite(const EndConfig& offer) const override;

  const Adapter client;
  const Adapter server;

 private:
  Pairing stacks_;
};

}  // namespace quicvet::check
