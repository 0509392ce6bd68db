// A server that listens, or a server or client that a command starts, with quicvet as its peer.
#pragma once

#include <memory>

#include "fuzz/check/subject.h"

namespace quicvet::check {

inline constexpr unsigned kRemoteDatagramsASecond = 50;

// What quicvet says as a client.
struct ClientSettings {
  std::string protocols;  // With commas between them.
  std::string server_name;
  std::string certificate;  // With `key`, the files that it shows to a server that asks.
  std::string key;
};

struct RunOptions {
  std::string only;            // Targets, with commas between them. Without any, all run.
  unsigned cases_at_once = 0;  // With 0, what suits the subject.
};

// Each finds out what its subject speaks, and throws CannotRun if no handshake completes.
std::unique_ptr<Subject> open_listening_server(const std::string& address, bool is_remote,
                                               const ClientSettings& settings,
                                               const RunOptions& run);
std::unique_ptr<Subject> open_server_program(const std::string& command,
                                             const ClientSettings& settings, const RunOptions& run);
std::unique_ptr<Subject> open_client(const std::string& command, const RunOptions& run);

}  // namespace quicvet::check
