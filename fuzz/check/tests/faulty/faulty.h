// A small QUIC stack for v1, v2 and draft-29 that keeps every rule until a fault is switched on.
// What it takes and refuses it decides by its own reading of the RFCs, so that a mistake in a judge
// is not made here too. ci/check-includes.sh holds it to that.
#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <set>
#include <string>

#include "fuzz/check/cases/capabilities.h"
#include "fuzz/check/cases/encoding.h"
#include "lib/crypto/suite.h"
#include "lib/wire/invariants.h"

namespace quicvet::faulty {

using check::holds;
using check::joined;
using check::written;
using Versions = std::vector<Version>;

inline constexpr std::size_t kIdSize = 8;
inline constexpr std::size_t kFullSize = 1200;
inline constexpr std::chrono::milliseconds kIdleTimeout{4000};  // With "short_idle_timeout".

// The faults and switches that are on.
class Faults {
 public:
  // The names are those of table.h, with spaces or commas between them. Another name throws.
  explicit Faults(std::string_view names = {});
  bool operator()(std::string_view name) const { return names_.contains(name); }

 private:
  std::set<std::string, std::less<>> names_;
};

// What the endpoints of quicvet_get_adapter() are made with. It starts as $QUICVET_TEST_FAULTS.
Faults& adapter_faults();

// What a client keeps for its next connection.
struct Ticket {
  Buffer bytes;
  crypto::Suite suite = {};
  Version version = {};
};

// Most fields are those of quicvet_config, which documents them.
struct Config {
  Faults fault;
  Role role;
  Versions versions;
  // A client offers all, and either end takes only the first.
  std::vector<std::string> protocols;
  Version original = {};
  std::optional<crypto::Suite> suite = {};
  Ticket ticket = {};
  bool misuses_ticket = false;
  Versions offered = {};
  Versions fully_deployed = {};
  bool sends_retry = false;
  Buffer certificate = {};  // Without one, a client takes any.
  Buffer private_key = {};
  std::function<void(const std::string& label, Bytes secret)> log_secret = {};
  std::size_t updates_keys_after = 0;  // So many 1-RTT packets, unless that is 0.
};

// An end of HTTP/3 that prefers v2 to v1, and updates its keys unasked.
Config program_config(Role role, std::string_view faults);

// The code that the stack gives in place of `right`.
ErrorCode code_for(const Faults& fault, ErrorCode right);

struct Parameters {
  std::optional<Buffer> find(std::uint64_t id) const;

  std::map<std::uint64_t, Buffer> values;
  // The Chosen Version and then the Available Versions, if there is a version_information.
  Versions information;
  bool are_valid = true;
};
Parameters read_parameters(const Faults& fault, Bytes list, Role sender);

Buffer bytes_of(const Versions& versions);
// A version that is cut short makes the list empty.
Versions versions_in(Bytes list);
// The first of `preferred` that `listed` has, or 0.
Version best_of(const Versions& preferred, const Versions& listed);

// `first_id` is that of the Initial that drew a Retry, and is empty for a NEW_TOKEN frame.
Buffer token_for(Version version, Bytes first_id);

// What a server does with a datagram of no connection.
enum class Decision : std::uint8_t { drop, accept, negotiate };
Decision decide(const Faults& fault, Bytes datagram, const Versions& acceptable);
Buffer negotiation_for(const Faults& fault, wire::LongHeader question, const Versions& offered);
Buffer retry_for(const Faults& fault, const wire::LongHeader& question, Bytes new_id, Bytes token);

}  // namespace quicvet::faulty
