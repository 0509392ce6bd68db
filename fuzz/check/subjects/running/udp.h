// Links over UDP: to a server that listens, and to a client that quicvet starts.
#pragma once

#include <netinet/in.h>

#include <vector>

#include "fuzz/check/player/link.h"

namespace quicvet::check {

struct ServerAddress {
  sockaddr_in6 socket_address;  // Or a sockaddr_in.
  std::string name;             // If it was given by name.
  bool is_loopback;
};

// HOST:PORT, with an IPv6 address in brackets. Throws CannotRun for anything else, and unless
// `may_be_remote` for all but "localhost" and loopback addresses; then it looks no name up.
ServerAddress parse_server_address(const std::string& words, bool may_be_remote);

// All the links together send a datagram every `gap` at most.
LinkMaker links_to_server(const ServerAddress& address, const std::string& words, Seconds gap);

// Each listens on a new port of 127.0.0.1 and runs `command` until it is dropped, with {host},
// {port}, {url}, {cert} and {dir} filled in.
LinkMaker links_to_client(const std::vector<std::string>& command);

}  // namespace quicvet::check
