#include "transport_parameters.h"

#include <algorithm>
#include <array>
#include <bitset>

namespace quicvet::wire {
namespace {

enum class Shape : std::uint8_t { connection_id, integer, reset_token, empty, preferred_address };

struct Definition {
  const char* name;
  Shape shape;
  bool server_only = false;
  std::uint64_t least = 0;
  std::uint64_t most = kMaxVarint;
};

constexpr std::uint64_t kMaxStreams = std::uint64_t{1} << 60;  // RFC 9000 section 4.6.
constexpr std::size_t kResetTokenSize = 16;
constexpr std::uint64_t kPreferredAddressParameter = 0x0d;

// RFC 9000 section 18.2, by id.
constexpr std::array<Definition, 17> kDefinitions{{
    {"original_destination_connection_id", Shape::connection_id, true},
    {"max_idle_timeout", Shape::integer},
    {"stateless_reset_token", Shape::reset_token, true},
    {"max_udp_payload_size", Shape::integer, false, 1200},
    {"initial_max_data", Shape::integer},
    {"initial_max_stream_data_bidi_local", Shape::integer},
    {"initial_max_stream_data_bidi_remote", Shape::integer},
    {"initial_max_stream_data_uni", Shape::integer},
    {"initial_max_streams_bidi", Shape::integer, false, 0, kMaxStreams},
    {"initial_max_streams_uni", Shape::integer, false, 0, kMaxStreams},
    {"ack_delay_exponent", Shape::integer, false, 0, 20},
    {"max_ack_delay", Shape::integer, false, 0, (1U << 14) - 1},
    {"disable_active_migration", Shape::empty},
    {"preferred_address", Shape::preferred_address, true},
    {"active_connection_id_limit", Shape::integer, false, 2},
    {"initial_source_connection_id", Shape::connection_id},
    {"retry_source_connection_id", Shape::connection_id, true},
}};

Failure bad_parameter(const char* field, const char* problem) {
  return close_with(ErrorCode::transport_parameter_error, field, problem);
}

bool is_preferred_address(Bytes value) {
  constexpr std::size_t kAddressesAndPorts = 4 + 2 + 16 + 2;
  Reader reader(value);
  if (!reader.bytes(kAddressesAndPorts)) return false;
  const auto id = reader.prefixed(1);
  return id && !id->empty() && id->size() <= kMaxConnectionIdSize &&
         reader.rest().size() == kResetTokenSize;
}

bool is_valid(const Definition& definition, Bytes value) {
  switch (definition.shape) {
    case Shape::connection_id: return value.size() <= kMaxConnectionIdSize;
    case Shape::reset_token: return value.size() == kResetTokenSize;
    case Shape::empty: return value.empty();
    case Shape::preferred_address: return is_preferred_address(value);
    case Shape::integer: break;
  }
  Reader reader(value);
  const auto number = reader.varint();
  return number && reader.empty() && number->value >= definition.least &&
         number->value <= definition.most;
}

Result<> take(const TransportParameter& parameter, TransportParameters& parameters) {
  const std::uint64_t id = parameter.id.value;
  if (id >= kDefinitions.size()) return {};
  const Definition& definition = kDefinitions[id];
  if (definition.server_only && parameters.sender == Role::client) {
    return bad_parameter(definition.name, "comes from a client");
  }
  if (!is_valid(definition, parameter.value)) return bad_parameter(definition.name, "is invalid");
  if (id == kOriginalDcidParameter) parameters.original_dcid = ConnectionId{parameter.value};
  if (id == kInitialScidParameter) parameters.initial_scid = ConnectionId{parameter.value};
  if (id == kRetryScidParameter) parameters.retry_scid = ConnectionId{parameter.value};
  return {};
}

}  // namespace

Result<TransportParameter> parse_transport_parameter(Reader& list) {
  const auto id = list.varint();
  const auto length = list.varint();
  if (!id || !length) return bad_parameter("transport parameter", "is cut short");
  const auto value = list.bytes(length->value);
  if (!value) return bad_parameter("Transport Parameter Length", "runs past the list");
  return TransportParameter{*id, *value, length->width};
}

Result<TransportParameters> parse_transport_parameters(Bytes list, Role sender) {
  TransportParameters parameters{.sender = sender, .list = list};
  std::array<std::uint64_t, kMaxTransportParameters> ids;
  // Earlier ids are searched only for one whose remainder has come before.
  std::bitset<1021> remainders;
  std::size_t count = 0;
  for (Reader reader(list); !reader.empty(); ++count) {
    if (count == ids.size()) return bad_parameter("transport parameters", "are more than 256");
    const auto parameter = parse_transport_parameter(reader);
    if (!parameter) return Failure(parameter.error());
    ids[count] = parameter->id.value;
    const auto earlier = std::span(ids).first(count);
    auto may_repeat = remainders[ids[count] % remainders.size()];
    if (may_repeat && std::find(earlier.begin(), earlier.end(), ids[count]) != earlier.end()) {
      return bad_parameter("transport parameter", "is repeated");
    }
    may_repeat = true;
    if (const auto taken = take(*parameter, parameters); !taken) return Failure(taken.error());
  }
  // RFC 9000 section 18.2: a server with an empty connection ID has no preferred address.
  if (parameters.initial_scid == ConnectionId{} && parameters.find(kPreferredAddressParameter)) {
    return bad_parameter("preferred_address", "comes with an empty connection ID");
  }
  return parameters;
}

std::optional<Bytes> TransportParameters::find(std::uint64_t id) const {
  Reader reader(list);
  while (const auto parameter = parse_transport_parameter(reader)) {
    if (parameter->id.value == id) return parameter->value;
  }
  return std::nullopt;
}

Result<std::optional<VersionInformation>> TransportParameters::version_information(
    Profile profile) const {
  const auto value = find(version_information_id(profile));
  if (!value) return std::nullopt;
  const auto information = parse_version_information(*value, sender, profile);
  if (!information) return Failure(information.error());
  return *information;
}

void write(Writer& writer, const TransportParameter& parameter) {
  writer.varint(parameter.id);
  writer.varint({parameter.value.size(), parameter.length_width});
  writer.bytes(parameter.value);
}

const char* parameter_name(std::uint64_t id) {
  return id < kDefinitions.size() ? kDefinitions.at(id).name : nullptr;
}

}  // namespace quicvet::wire
