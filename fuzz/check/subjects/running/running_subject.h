// A server that listens, or a client that a command starts, with quicvet as its peer.
#pragma once

#include <memory>

#include "fuzz/check/subject.h"

namespace quicvet::check {

inline constexpr unsigned kRemoteDatagramsASecond = 50;

struct ServerOptions {
  std::string address;
  std::string protocols;  // With commas between them.
  std::string server_name;
  std::string certificate;  // With `key`, the files that quicvet shows as a client.
  std::string key;
  bool is_remote = false;
};

// Both find out what it speaks, and throw CannotRun if no handshake completes. `only` names
// targets, with commas between them; without any, all run.
std::unique_ptr<Subject> open_server(const ServerOptions& options, const std::string& only);
// With 0 for `runs_at_once`, that depends on how long the client takes to start.
std::unique_ptr<Subject> open_client(const std::string& command, unsigned runs_at_once,
                                     const std::string& only);

}  // namespace quicvet::check
