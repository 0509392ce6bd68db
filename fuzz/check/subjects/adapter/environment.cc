#include "fuzz/check/subjects/adapter/environment.h"

#include <cstdio>
#include <cstdlib>
#include <stdexcept>

#include "fuzz/check/subjects/adapter/protocol.h"
#include "fuzz/selftest/self_check.h"

namespace quicvet::check {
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

AdapterPair load_adapters(const quicvet_adapter* (*linked)()) {
  const std::string path = variable(kAdapterVariable);
  if (!linked && path.empty()) give_up(text("set ", kAdapterVariable, " to an adapter's path"));
  const Adapter client = or_give_up(linked ? Adapter::from(linked()) : Adapter::load(path));
  const std::string server = variable(kServerVariable);
  AdapterPair pair{client, server.empty() ? client : or_give_up(Adapter::load(server))};
  // Only now: a stack's own TLS library can take the place of libcrypto's functions.
  try {
    const auto warning = selftest::require_right_crypto();
    if (warning && linked) std::fprintf(stderr, "%s\n", warning->c_str());
  } catch (const std::runtime_error& wrong) {
    give_up(wrong.what());
  }
  if (!server.empty() && !pair.can_connect()) {
    give_up(text(pair.client->name, " and ", pair.server->name,
                 " cannot be paired: that takes endpoints in both and a version in common"));
  }
  return pair;
}

std::optional<std::size_t> find_known(const KnownFindings& known, const Verdict& verdict) {
  const Rule& rule = verdict.rule();
  return known.find(rule.entry.id, verdict.case_name(), verdict.message(), released_id_of(rule));
}

KnownFindings load_known(std::string_view built_in) {
  return KnownFindings::from_lines(text(built_in, variable(kKnownVariable)));
}

rules::Impact load_fail_on() {
  return rules::find_impact(variable(kFailOnVariable)).value_or(rules::kStrictness);
}

const Target& usable_target(const AdapterPair& adapters, std::string_view name) {
  const Target* const target = find_target(name);
  if (!target) give_up(text("there is no target ", name, " for adapters"));
  if (!target->applies(adapters))
    give_up(text("the adapter lacks what the target ", name, " needs"));
  return *target;
}

}  // namespace quicvet::check
