// The list of transport parameters (RFC 9000 sections 7.4 and 18).
#pragma once

#include "connection_id.h"
#include "version_information.h"

namespace quicvet::wire {

// Stacks send about 20. The limit keeps the search for duplicates short without allocating.
inline constexpr std::size_t kMaxTransportParameters = 256;

inline constexpr std::uint64_t kOriginalDcidParameter = 0x00;
inline constexpr std::uint64_t kInitialScidParameter = 0x0f;
inline constexpr std::uint64_t kRetryScidParameter = 0x10;

struct TransportParameter {
  Varint id;
  Bytes value;
  std::uint8_t length_width = 0;
};

struct TransportParameters {
  Role sender = Role::client;
  Bytes list;  // Every parameter, unknown ones too; parse_transport_parameter() walks it.
  std::optional<ConnectionId> original_dcid;
  std::optional<ConnectionId> initial_scid;
  std::optional<ConnectionId> retry_scid;

  std::optional<Bytes> find(std::uint64_t id) const;
  // Nothing if the profile's codepoint is absent; fails as parse_version_information() does.
  Result<std::optional<VersionInformation>> version_information(Profile profile) const;
};

// The next parameter, whatever it means. Closes with TRANSPORT_PARAMETER_ERROR if it is cut short.
Result<TransportParameter> parse_transport_parameter(Reader& list);

// Closes with TRANSPORT_PARAMETER_ERROR for a parameter that is cut short, repeated, invalid by
// RFC 9000 section 18.2 or not the sender's to send, and for more than kMaxTransportParameters.
// version_information is left to the member above: each profile sees only its own codepoint.
Result<TransportParameters> parse_transport_parameters(Bytes list, Role sender);

void write(Writer& writer, const TransportParameter& parameter);

// As RFC 9000 section 18.2 has it; null for any other parameter.
const char* parameter_name(std::uint64_t id);

}  // namespace quicvet::wire
