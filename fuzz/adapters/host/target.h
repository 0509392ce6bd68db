// The targets that check a stack. `quicvet check` and the fuzzers run the same ones.
#pragma once

#include <algorithm>
#include <span>

#include "fuzz/adapters/host/adapter.h"
#include "fuzz/adapters/host/trial.h"
#include "lib/wire/writer.h"

namespace quicvet::adapters {

using Battery = std::vector<Buffer>;

struct Target {
  std::string_view name;
  // Whether the adapter has what the target needs.
  bool (*applies)(const Subject&);
  // The fixed cases. They depend on nothing but what the adapter declares.
  Battery (*battery)(const Subject&);
  void (*run)(const Subject&, Bytes input, Trial&);
};

extern const Target kHeaderTarget;
extern const Target kVersionNegotiationTarget;
extern const Target kRetryTarget;
extern const Target kParametersTarget;
extern const Target kDatagramTarget;
extern const Target kNegotiationTarget;
extern const Target kHandshakeTarget;
extern const Target kKeyUpdateTarget;

std::span<const Target* const> all_targets();
// Null for an unknown name.
const Target* find_target(std::string_view name);
// The rules that these targets can put to the test, by id.
std::vector<const Rule*> stack_rules();

// Case `index` of a target: the battery's, and past its end a mutation that `seed` decides.
Buffer case_at(const Battery& battery, std::uint64_t seed, std::uint64_t index);

// What `write(wire::Writer&)` writes.
template <typename Write>
Buffer written(const Write& write) {
  Buffer bytes;
  wire::Writer writer = wire::Writer::appending_to(bytes);
  write(writer);
  return bytes;
}

inline Buffer joined(Buffer head, Bytes tail) {
  head.insert(head.end(), tail.begin(), tail.end());
  return head;
}

// `size` bytes that count up from `first`.
Buffer counting(std::size_t size, std::uint8_t first);

inline bool holds(std::span<const Version> versions, Version version) {
  return std::ranges::find(versions, version) != versions.end();
}

// A row's place in the reference's table, which is how an input names a version.
inline std::uint8_t index_of(const VersionSpec& spec) {
  return static_cast<std::uint8_t>(&spec - known_versions().data());
}

// The version that `byte` names, or one of `specs` if they lack it. `specs` is not empty.
const VersionSpec& pick_version(std::span<const VersionSpec* const> specs, std::uint8_t byte);

}  // namespace quicvet::adapters
