// The address that --connect names.
#pragma once

#include <netinet/in.h>

#include <string>

namespace quicvet::check {

struct ServerAddress {
  sockaddr_in6 socket_address;  // Or a sockaddr_in.
  std::string name;             // If it was given by name.
  bool is_loopback;
};

// HOST:PORT, with an IPv6 address in brackets. Throws CannotRun for anything else, and unless
// `may_be_remote` for all but "localhost" and loopback addresses; then it looks no name up.
ServerAddress parse_server_address(const std::string& words, bool may_be_remote);

}  // namespace quicvet::check
