#include "fuzz/check/subjects/adapter/environment.h"

#include <cstdio>
#include <cstdlib>

#include "fuzz/check/subjects/adapter/protocol.h"

namespace quicvet::adapters {
namespace {

std::string variable(const char* name) {
  const char* const value = std::getenv(name);
  return value ? value : "";
}

Adapter or_give_up(const tl::expected<Adapter, std::string>& adapter) {
  if (!adapter) give_up(adapter.error());
  return *adapter;
}

}  // namespace

void give_up(const std::string& cause) {
  std::fprintf(stderr, "%s\n", cause.c_str());
  std::_Exit(2);
}

Subject load_subject(const quicvet_adapter* (*linked)()) {
  const std::string path = variable(check::kAdapterVariable);
  if (!linked && path.empty())
    give_up(text("set ", check::kAdapterVariable, " to an adapter's path"));
  const Adapter client = or_give_up(linked ? Adapter::from(linked()) : Adapter::load(path));
  const std::string server = variable(check::kServerVariable);
  if (server.empty()) return {client, client};
  const Subject pair{client, or_give_up(Adapter::load(server))};
  if (!kHandshakeTarget.applies(pair)) {
    give_up(text(pair.client->name, " and ", pair.server->name,
                 " cannot be paired: that takes endpoints in both and a version in common"));
  }
  return pair;
}

check::KnownFindings load_known(std::string_view built_in) {
  return check::KnownFindings::from_lines(text(built_in, variable(check::kKnownVariable)));
}

const Target& usable_target(const Subject& subject, std::string_view name) {
  const Target* const target = find_target(name);
  if (!target) give_up(text("there is no target ", name, " for adapters"));
  if (!target->applies(subject))
    give_up(text("the adapter lacks what the target ", name, " needs"));
  return *target;
}

}  // namespace quicvet::adapters
