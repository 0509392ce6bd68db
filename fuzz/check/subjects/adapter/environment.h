// What the programs of this folder learn from their environment.
#pragma once

#include "fuzz/check/known.h"
#include "fuzz/check/subjects/adapter/target.h"

namespace quicvet::check {

// Ends the program with status 2.
[[noreturn]] void give_up(const std::string& cause);

// The adapter that `linked` returns or, if that is null, those that the environment names.
AdapterPair load_adapters(const quicvet_adapter* (*linked)() = nullptr);
// Empty for a rule that is reported under its own id.
inline std::string_view released_id_of(const Rule& rule) {
  return rule.id == rule.entry.id ? "" : rule.id;
}
std::optional<std::size_t> find_known(const KnownFindings& known, const Verdict& verdict);
KnownFindings load_known(std::string_view built_in = {});
// The mildest impact that fails an input.
rules::Impact load_fail_on();
const Target& usable_target(const AdapterPair& adapters, std::string_view name);

}  // namespace quicvet::check
