// What the RFCs demand of whoever reads a list of transport parameters.
#pragma once

#include "fuzz/adapters/host/target.h"
#include "lib/wire/transport_parameters.h"

namespace quicvet::adapters {

struct Demand {
  // From the weakest to the strongest.
  enum Kind : std::uint8_t {
    accept,
    either,
    should_refuse,
    refuse_in_time,  // A parser may leave it to the connection.
    refuse,
  };

  Kind kind = accept;
  std::string why = {};
  ErrorCode code = ErrorCode::transport_parameter_error;
  const Rule* rule = nullptr;  // Of a refusal.
  bool any_code = false;

  // Keeps the stronger. Where two codes apply, either will do.
  void raise_to(Demand other);
};

extern const Rule kInvalidParameters;

// From the list alone. A stack with the draft profile is held to what both draft -04 and RFC 9368
// demand.
Demand demand_of(Bytes list, Role sender, std::optional<Profile> profile);

// `code` is nothing if the stack accepted the list.
void judge_reaction(Trial& trial, const Demand& demand, std::optional<std::uint64_t> code);
void judge_close_code(Trial& trial, ErrorCode expected, std::uint64_t seen);

struct Parameter {
  std::uint64_t id;
  Buffer value;
};
Buffer encode_parameter(const Parameter& parameter);
// Values on both sides of every limit of RFC 9000 section 18.2 and RFC 9368 section 4.
std::vector<Parameter> sample_parameters(const Adapter& reader, Version in_use);
Buffer version_bytes(const std::vector<Version>& versions);

}  // namespace quicvet::adapters
