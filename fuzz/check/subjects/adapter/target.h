// The groups of cases for an adapter. `quicvet check` and the fuzzers run the same ones.
#pragma once

#include "fuzz/check/cases/mutation.h"
#include "fuzz/check/judges/trial.h"
#include "fuzz/check/subjects/adapter/endpoint.h"

namespace quicvet::check {

struct Target {
  // Decodes the input, carries the case out and has it judged.
  Trial run(const AdapterPair& adapters, Bytes input) const;

  std::string_view name;
  // Whether the adapters have what the target needs.
  bool (*applies)(const AdapterPair&);
  // The fixed cases. They depend on nothing but what the adapters declare.
  Battery (*battery)(const Pairing&);
  // It calls no adapter, so it also names a case that crashes one.
  std::string (*name_of_case)(const Pairing&, Bytes input);
  void (*play)(const AdapterPair&, Bytes input, Trial&);
  bool makes_handshakes = false;
};

std::span<const Target> all_targets();
// Null for an unknown name.
const Target* find_target(std::string_view name);
// The linked rules that an adapter can be seen to break. Several may have one id.
std::vector<const Rule*> stack_rules();

}  // namespace quicvet::check
