// Links over UDP: to a server that listens, and to a client that quicvet starts.
#pragma once

#include <vector>

#include "fuzz/check/player/link.h"
#include "fuzz/check/subjects/running/address.h"

namespace quicvet::check {

// Tells how a server of ours has ended, if it has.
using EndingOfServer = std::function<std::optional<Ending>()>;

// All the links together send a datagram every `gap` at most. `words` name the address in messages.
LinkMaker links_to_server(const ServerAddress& address, const std::string& words, Seconds gap,
                          const EndingOfServer& ending = {});

// A port of 127.0.0.1 that is free for UDP, and for TCP too: an HTTP server listens on both.
std::uint16_t free_port();

// Each listens on a new port of 127.0.0.1 and runs `command` until it is dropped, with {host},
// {port}, {url}, {cert} and {dir} filled in.
LinkMaker links_to_client(const std::vector<std::string>& command);

}  // namespace quicvet::check
