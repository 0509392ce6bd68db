// What a server or client speaks, as it shows on the wire or as its adapter declares. It is held to
// that alone.
#pragma once

#include <map>

#include "fuzz/check/judges/parameters.h"
#include "fuzz/check/player/link.h"
#include "fuzz/check/player/tls.h"

namespace quicvet::check {

struct Survey {
  // The nearest route that it can take.
  Route fit(Route route) const;
  // The one on which it was first seen to complete.
  Route plainest() const { return fit({.chosen = find_version(usable.front())}); }
  // Whether no handshake completed on that route, though it should have.
  bool fails(const Route& route) const;
  // For reading and writing cases.
  Pairing pairing() const;
  std::vector<Feature> features() const;
  // Whether a second connection can resume the first.
  bool keeps_tickets() const {
    return adapters ? adapters->client.resumes : role == Role::server || has_folder;
  }

  Role role = Role::server;
  // What quicvet says as a client.
  std::vector<std::string> protocols = {};
  std::string server_name = {};
  std::optional<ClientCertificate> client_certificate = {};

  Capabilities stack = {};           // Every version that it claims.
  std::vector<Version> usable = {};  // Those in which cases run.
  std::map<Version, Version> switches = {};
  std::set<std::pair<Version, bool>> failing = {};  // A first version, and whether it switches.
  std::vector<crypto::Suite> suites = {};
  std::string protocol = {};
  Seconds handshake_time = {};

  // Set if the subject is an adapter's end, which takes any route that the pair can.
  std::optional<Pairing> adapters = {};

  // Of a server.
  std::optional<std::vector<Version>> offered = {};  // In its VN packets.
  std::vector<Version> undecided = {};  // They drew neither a handshake nor a VN packet.
  std::vector<Version> without_protocol = {};
  std::vector<Version> with_other_extension = {};  // For the transport parameters.
  bool retries = false;

  // Of a client.
  bool is_given_certificate = false;  // Its command has {cert},
  bool has_folder = false;            // and {dir}.
  bool checks_certificate = false;    // It refuses one that it cannot know.
  Version original = {};
  std::vector<Version> follows = {};  // After a VN packet.
  Preferences preferences = {};
  Seconds start_time = {};
};

// `given` has the role, and what quicvet says as a client or gives to one. `name` is for messages.
// Throws CannotRun if no handshake completes.
Survey take_survey(Survey given, const LinkMaker& make_link, const std::string& name);

}  // namespace quicvet::check
