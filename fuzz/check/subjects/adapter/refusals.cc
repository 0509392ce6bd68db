#include "fuzz/check/subjects/adapter/refusals.h"

#include <algorithm>

#include "props/rules/text.h"

namespace quicvet::check {
namespace {

struct Request {
  std::string refusal;
  bool was_granted = false;
};

// In the order in which they were first made: a general request comes before its variants.
std::vector<Request> requests;
bool has_resumed = false;

bool count_request(bool granted, const std::string& refusal) {
  auto found = std::ranges::find(requests, refusal, &Request::refusal);
  if (found == requests.end()) found = requests.insert(found, {refusal});
  found->was_granted = found->was_granted || granted;
  return granted;
}

void count_creation(const quicvet_config& config, bool granted) {
  const std::string every = config.role == QUICVET_CLIENT ? "create returned null for every client"
                                                          : "create returned null for every server";
  count_request(granted, every);
  for (const Version version : from_c(config.versions)) {
    if (find_version(version)) count_request(granted, text(every, " that speaks ", version));
  }
  if (config.role != QUICVET_CLIENT) return;
  if (is_reserved({config.original_version})) {
    count_request(granted, every + " with a reserved version, despite QUICVET_STARTS_RESERVED");
  }
  has_resumed = has_resumed || config.resume != nullptr;
  if (config.resume) count_request(granted, every + " that resumes, despite QUICVET_RESUMES");
}

// A C function has no state of its own, so each role gets a copy of these.
template <Role kRole>
Adapter counted_copy(const Adapter& adapter) {
  static const quicvet_adapter real = *adapter.operator->();
  static quicvet_adapter table = real;
  if (real.create) {
    table.create = [](const quicvet_config* config) {
      quicvet_endpoint* const endpoint = real.create(config);
      count_creation(*config, endpoint != nullptr);
      return endpoint;
    };
  }
  if (real.send_data) {
    table.send_data = [](quicvet_endpoint* endpoint) -> int {
      return count_request(real.send_data(endpoint) != 0, "send_data returned 0 every time");
    };
  }
  if (real.update_keys) {
    table.update_keys = [](quicvet_endpoint* endpoint) -> int {
      return count_request(real.update_keys(endpoint) != 0, "update_keys returned 0 every time");
    };
  }
  return Adapter::from(&table).value();
}

}  // namespace

AdapterPair with_refusals_counted(const AdapterPair& adapters) {
  return {counted_copy<Role::client>(adapters.client), counted_copy<Role::server>(adapters.server)};
}

std::string constant_refusal() {
  const auto found = std::ranges::find(requests, false, &Request::was_granted);
  return found == requests.end() ? "" : found->refusal;
}

std::string unused_trait(const AdapterPair& adapters, std::string_view target) {
  const Capabilities& client = adapters.stacks().client;
  if (target == "key_update" && client.guards_key_update && !adapters.client->update_keys) {
    return "it declares QUICVET_GUARDS_KEY_UPDATE, and has no update_keys";
  }
  // Another stack's server owes it no ticket.
  const bool has_own_server = std::string_view(adapters.client->name) == adapters.server->name;
  if (target == "handshake" && client.resumes && has_own_server && !has_resumed) {
    return "it declares QUICVET_RESUMES, and its server sent no ticket, or logged no secret to "
           "read "
           "one with";
  }
  return {};
}

}  // namespace quicvet::check
