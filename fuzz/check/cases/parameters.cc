#include "fuzz/check/cases/parameters.h"

#include "props/rules/text.h"

namespace quicvet::check {
namespace {

Buffer integer_bytes(std::uint64_t value, std::uint8_t width = 0) {
  return written([&](wire::Writer& writer) { writer.varint({value, width}); });
}

}  // namespace

Buffer without_parameter(Bytes list, std::uint64_t id) {
  return written([&](wire::Writer& writer) {
    wire::Reader reader(list);
    while (const auto parameter = wire::parse_transport_parameter(reader)) {
      if (parameter->id.value != id) write(writer, *parameter);
    }
  });
}

bool is_wide_integer(const Parameter& parameter) {
  const auto integer = integer_of(parameter.value);
  return takes_integer(parameter.id) && integer && integer_bytes(*integer) != parameter.value;
}

std::string name_of(const Parameter& parameter) {
  if (is_wide_integer(parameter)) return "wide-integer";
  if (parameter.id <= wire::kRetryScidParameter) return "parameter-" + hex_number(parameter.id);
  return is_reserved_parameter(parameter.id) ? "reserved-parameter" : "extension-parameter";
}

Buffer encode_parameter(const Parameter& parameter) {
  return wire::encode(wire::TransportParameter{{parameter.id}, parameter.value}).value();
}

Buffer version_bytes(const std::vector<Version>& versions) {
  return to_buffer(wire::StoredVersionList(versions).view().bytes());
}

std::vector<Parameter> sample_parameters(const Capabilities& reader, Version in_use) {
  constexpr std::uint64_t kStreams = std::uint64_t{1} << 60;
  std::vector<Parameter> samples{{0x01, integer_bytes(30000)},
                                 {0x01, integer_bytes(30000, 8)},
                                 {0x02, counting(16, 1)},
                                 {0x02, counting(15, 1)},
                                 {0x03, integer_bytes(1200)},
                                 {0x03, integer_bytes(1199)},
                                 {0x04, integer_bytes(wire::kMaxVarint)},
                                 {0x04, {}},
                                 {0x04, {0x01, 0x1b, 0x00}},
                                 {0x08, integer_bytes(kStreams)},
                                 {0x08, integer_bytes(kStreams + 1)},
                                 {0x09, integer_bytes(kStreams + 1)},
                                 {0x0a, integer_bytes(20)},
                                 {0x0a, integer_bytes(21)},
                                 {0x0b, integer_bytes(16383)},
                                 {0x0b, integer_bytes(16384)},
                                 {0x0c, {}},
                                 {0x0c, {1}},
                                 {0x0d, counting(41, 0)},
                                 {0x0e, integer_bytes(2)},
                                 {0x0e, integer_bytes(1)},
                                 {0x00, counting(8, 0x30)},
                                 {0x0f, counting(8, 0x30)},
                                 {0x10, counting(8, 0x30)},
                                 {0x10, counting(21, 0x30)},
                                 {kReservedParameter, {}},
                                 {31'000 + kReservedParameter, counting(9, 0)},
                                 {0x20, {}}};
  if (!reader.profile) return samples;
  const std::uint64_t id = version_information_id(*reader.profile);
  std::vector<std::vector<Version>> lists{{},
                                          {in_use},
                                          {in_use, in_use},
                                          {in_use, kReservedVersion, in_use, {0x12345678}},
                                          {kReservedVersion, kReservedVersion, in_use},
                                          {{0}, in_use},
                                          {in_use, in_use, {0}}};
  for (const VersionSpec* spec : reader.specs()) {
    const Version other = spec->number;
    if (other == in_use) continue;
    lists.insert(lists.end(), {{in_use, other}, {in_use, other, in_use}, {other, other, in_use}});
  }
  for (const auto& list : lists) samples.push_back({id, version_bytes(list)});
  samples.push_back({id, counting(3, 1)});
  samples.push_back({id, joined(version_bytes({in_use, in_use}), counting(1, 1))});
  return samples;
}

ParametersCase ParametersCase::decode(Bytes input) {
  ParametersCase decoded;
  Layout layout(input);
  layout.flags(decoded.sender);
  layout.rest(decoded.list);
  return decoded;
}

Buffer required_parameters(Role sender) {
  Buffer own_id = encode_parameter({wire::kInitialScidParameter, counting(8, 0x50)});
  if (sender == Role::client) return own_id;
  return joined(own_id, encode_parameter({wire::kOriginalDcidParameter, counting(8, 0xd0)}));
}

std::vector<ParametersCase> parameters_battery(const Capabilities& reader) {
  std::vector<ParametersCase> battery;
  for (const Role sender : {Role::client, Role::server}) {
    const auto add = [&](Bytes more) {
      battery.push_back({sender, joined(required_parameters(sender), more)});
    };
    add({});
    // Each as it is, repeated, cut short, and with a wide ID and length.
    for (const Parameter& parameter : sample_parameters(reader, kVersion1)) {
      const Buffer encoded = encode_parameter(parameter);
      add(encoded);
      add(joined(encoded, encoded));
      add(Bytes(encoded).first(encoded.size() - 1));
      add(wire::encode(wire::TransportParameter{{parameter.id, 8}, parameter.value, 4}).value());
    }
  }
  return battery;
}

}  // namespace quicvet::check
