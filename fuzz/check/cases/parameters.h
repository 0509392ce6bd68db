// Transport parameters at the edges of what is valid.
#pragma once

#include <string>

#include "fuzz/check/cases/capabilities.h"
#include "fuzz/check/cases/encoding.h"
#include "fuzz/support/parameters.h"
#include "lib/wire/transport_parameters.h"

namespace quicvet::check {

struct Parameter {
  std::uint64_t id;
  Buffer value;
};

Buffer encode_parameter(const Parameter& parameter);
Buffer without_parameter(Bytes list, std::uint64_t id);
Buffer version_bytes(const std::vector<Version>& versions);

// Whether it is an integer in more bytes than it needs.
bool is_wide_integer(const Parameter& parameter);
// For the names of cases: "wide-integer", "parameter-0x04" and so on.
std::string name_of(const Parameter& parameter);

// Values on both sides of every limit of RFC 9000 section 18.2 and RFC 9368 section 4.
std::vector<Parameter> sample_parameters(const Capabilities& reader, Version in_use);

// A case of the version_information target: a list for a parser.
struct ParametersCase {
  static ParametersCase decode(Bytes input);
  Buffer encode() const { return joined({static_cast<std::uint8_t>(sender)}, list); }

  Role sender = Role::client;
  Buffer list = {};
};

// The parameters that `sender` cannot leave out.
Buffer required_parameters(Role sender);
std::vector<ParametersCase> parameters_battery(const Capabilities& reader);

}  // namespace quicvet::check
