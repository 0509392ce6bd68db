// --adapter, --server and --known, which several verbs have.
#pragma once

#include <map>

#include "fuzz/check/known.h"
#include "fuzz/os/process.h"
#include "fuzz/tool/verb.h"

namespace quicvet::tool {

struct AdapterChoice {
  std::string adapter;  // Empty if none was asked for.
  std::string server;
  std::string known;
};

std::vector<Parameter> adapter_parameters(AdapterChoice& choice);

struct StackFacts {
  std::string name;
  std::string version;
  std::string profile;
  std::string versions;
};

struct TargetFacts {
  std::string name;
  std::uint64_t battery_size = 0;
  bool makes_handshakes = false;
};

struct RuleFacts {
  std::string id;
  std::string section;
  bool is_note = false;
  std::string statement;
};

struct PreparedAdapter {
  std::string name;                  // Fit for a folder's name.
  std::vector<std::string> targets;  // Those that the adapter can serve.
  std::map<std::string, std::string> environment;
  std::string arguments;  // That choose it again, each after a blank.

  StackFacts client = {};
  StackFacts server = {};
  std::vector<TargetFacts> batteries = {};
  std::vector<RuleFacts> rules = {};
  adapters::KnownFindings known = {};
};

// Loads the adapter in a process of its own. Throws CannotRun with the cause if that fails.
PreparedAdapter prepare_adapter(const AdapterChoice& choice);

// See fuzz/check/subjects/adapter/protocol.h.
Command worker_command(const PreparedAdapter& adapter);
// Takes the complete records from the front of `output`.
std::vector<std::vector<std::string>> take_records(std::string& output);

}  // namespace quicvet::tool
