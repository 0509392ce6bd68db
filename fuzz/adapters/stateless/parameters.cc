// parse_transport_parameters against the reference. The input is the sender (one byte, odd for a
// server) and the list.
#include "fuzz/adapters/stateless/parameters.h"

#include <set>

#include "props/rules/input.h"

namespace quicvet::adapters {

const Rule kInvalidParameters("stack.parameters-invalid");

namespace {

const Rule kValidParameters("stack.parameters-valid");
const Rule kRepeatedParameters("stack.parameters-repeated");
const Rule kMalformedInformation("stack.version-information-malformed");
const Rule kInformationRead("stack.version-information-read");
const Rule kCloseCode("stack.close-code");
const Rule kSpecificCode("stack.close-code-specific");

constexpr std::uint64_t kMaxUdpPayloadParameter = 0x03;
constexpr std::uint64_t kPreferredAddressParameter = 0x0d;

Demand demand_of_information(Bytes value, Role sender, Profile profile) {
  const auto refusal = [](Demand::Kind kind, const Error& error) {
    return Demand{kind, text(error.field, " ", error.problem), error.code, &kMalformedInformation};
  };
  if (const auto read = wire::parse_version_information(value, Role::server, profile); !read) {
    return refusal(Demand::refuse, read.error());
  }
  const auto strict = wire::parse_version_information(value, sender, Profile::rfc9368);
  if (strict) return {};
  if (profile != Profile::rfc9368) return {Demand::either};
  return refusal(Demand::refuse_in_time, strict.error());
}

Demand demand_of_one(const wire::TransportParameter& parameter, Role sender,
                     std::optional<Profile> profile) {
  const std::uint64_t id = parameter.id.value;
  if (profile && id == version_information_id(*profile)) {
    return demand_of_information(parameter.value, sender, *profile);
  }
  // Any other ID may belong to an extension, but for the reserved ones (RFC 9000 section 18.1).
  if (id > wire::kRetryScidParameter) return {id % 31 == 27 ? Demand::accept : Demand::either};
  const Buffer alone = wire::encode(parameter).value();
  if (const auto read = wire::parse_transport_parameters(alone, sender); !read) {
    return {Demand::refuse_in_time, text(read.error().field, " ", read.error().problem),
            read.error().code, &kInvalidParameters};
  }
  const bool is_beyond_udp =
      id == kMaxUdpPayloadParameter && wire::Reader(parameter.value).varint()->value > 65527;
  return {is_beyond_udp || id == kPreferredAddressParameter ? Demand::either : Demand::accept};
}

Buffer integer_bytes(std::uint64_t value, std::uint8_t width = 0) {
  return written([&](wire::Writer& writer) { writer.varint({value, width}); });
}

Battery parameters_battery(const Subject& subject) {
  const Buffer ids = joined(encode_parameter({wire::kInitialScidParameter, counting(8, 0x50)}),
                            encode_parameter({wire::kOriginalDcidParameter, counting(8, 0xd0)}));
  Battery battery;
  for (const Buffer& start : {joined({0}, Bytes(ids).first(10)), joined({1}, ids)}) {
    battery.push_back(start);
    for (const Parameter& parameter : sample_parameters(subject.client, kVersion1)) {
      const Buffer encoded = encode_parameter(parameter);
      battery.push_back(joined(start, encoded));
      battery.push_back(joined(joined(start, encoded), encoded));
      battery.push_back(joined(start, Bytes(encoded).first(encoded.size() - 1)));
      battery.push_back(joined(start, written([&](wire::Writer& writer) {
                                 write(writer, {{parameter.id, 8}, parameter.value, 4});
                               })));
    }
  }
  return battery;
}

void compare_information(Trial& trial, const std::optional<wire::VersionInformation>& sent,
                         const quicvet_version_information& seen) {
  if (!trial.check(kInformationRead.expect_equal("present", sent.has_value(), seen.present != 0)) ||
      !sent) {
    return;
  }
  trial.check(kInformationRead.expect_equal("Chosen Version", sent->chosen, Version{seen.chosen}));
  // A parser may leave out reserved versions, which are never selected.
  std::vector<Version> expected = sent->available.to_vector();
  std::vector<Version> listed = from_c(seen.available);
  std::erase_if(expected, is_reserved);
  std::erase_if(listed, is_reserved);
  trial.check(kInformationRead.expect_equal("Available Versions", expected, listed));
}

void run_parameters(const Subject& subject, Bytes bytes, Trial& trial) {
  const Adapter& adapter = subject.client;
  rules::Input input(bytes);
  const Role sender = input.u8() % 2 ? Role::server : Role::client;
  const Bytes list = input.rest();
  trial.set_context(text("parsing a ", sender, "'s transport parameters ", list));

  Demand demand = demand_of(list, sender, adapter.profile());
  // Endpoints show whether the connection makes up for what the parser leaves.
  if (demand.kind == Demand::refuse_in_time && adapter.has_endpoints()) demand = {Demand::either};
  const auto expected = wire::parse_transport_parameters(list, sender);
  if (expected &&
      (!expected->initial_scid || (sender == Role::server && !expected->original_dcid))) {
    demand.raise_to({Demand::either});
  }

  quicvet_version_information seen{};
  const std::uint64_t code = adapter->parse_transport_parameters(
      sender == Role::server ? QUICVET_SERVER : QUICVET_CLIENT, to_c(list), &seen);
  judge_reaction(trial, demand, code == 0 ? std::nullopt : std::optional(code));
  if (code != 0 || !expected || !adapter.profile()) return;
  if (const auto sent = expected->version_information(*adapter.profile())) {
    compare_information(trial, *sent, seen);
  }
}

}  // namespace

void Demand::raise_to(Demand other) {
  // What a stack may refuse, it may also refuse first.
  const bool open = any_code || other.any_code || other.kind == either ||
                    (rule && other.rule && code != other.code);
  if (other.kind > kind) *this = std::move(other);
  any_code = open;
}

Demand demand_of(Bytes list, Role sender, std::optional<Profile> profile) {
  constexpr auto kCode = ErrorCode::transport_parameter_error;
  // No stack needs room for lists far longer than any in use.
  Demand demand;
  if (list.size() > 512) demand.raise_to({Demand::either});
  std::set<std::uint64_t> ids;
  for (wire::Reader reader(list); !reader.empty();) {
    const auto parameter = wire::parse_transport_parameter(reader);
    if (!parameter) return {Demand::refuse, "the list is cut short", kCode, &kInvalidParameters};
    demand.raise_to(demand_of_one(*parameter, sender, profile));
    if (ids.insert(parameter->id.value).second) continue;
    const bool is_known = parameter->id.value <= wire::kRetryScidParameter;
    demand.raise_to({is_known ? Demand::should_refuse : Demand::either,
                     text("parameter ", hex_number(parameter->id.value), " is repeated"), kCode,
                     &kRepeatedParameters});
  }
  return demand;
}

void judge_reaction(Trial& trial, const Demand& demand, std::optional<std::uint64_t> code) {
  if (demand.kind == Demand::either) return;
  if (demand.kind == Demand::accept) {
    trial.expect(kValidParameters, !code, "valid parameters were refused with ",
                 hex_number(code.value_or(0)));
    return;
  }
  const bool refused =
      trial.expect(*demand.rule, code.has_value(), "accepted, though ", demand.why);
  if (refused && code && !demand.any_code && demand.kind != Demand::should_refuse) {
    judge_close_code(trial, demand.code, *code);
  }
}

void judge_close_code(Trial& trial, ErrorCode expected, std::uint64_t seen) {
  constexpr ErrorCode kInternalError{0x01};
  const ErrorCode code{seen};
  const bool is_generic = code == ErrorCode::protocol_violation || code == kInternalError;
  if (trial.expect(kCloseCode, code == expected || is_generic, "expected ", expected, ", saw ",
                   code)) {
    trial.check(kSpecificCode.expect_equal("error code", expected, code));
  }
}

Buffer encode_parameter(const Parameter& parameter) {
  return wire::encode(wire::TransportParameter{{parameter.id}, parameter.value}).value();
}

Buffer version_bytes(const std::vector<Version>& versions) {
  return to_buffer(wire::StoredVersionList(versions).view().bytes());
}

std::vector<Parameter> sample_parameters(const Adapter& reader, Version in_use) {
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
                                 {27, {}},
                                 {31 * 1000 + 27, counting(9, 0)},
                                 {0x20, {}}};
  if (!reader.profile()) return samples;
  const std::uint64_t id = version_information_id(*reader.profile());
  constexpr Version kReserved{0x1a2a3a4a};
  std::vector<std::vector<Version>> lists{{},
                                          {in_use},
                                          {in_use, in_use},
                                          {in_use, kReserved, in_use, {0x12345678}},
                                          {kReserved, kReserved, in_use},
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

const Target kParametersTarget{
    "version_information",
    [](const Subject& subject) { return subject.client->parse_transport_parameters != nullptr; },
    parameters_battery, run_parameters};

}  // namespace quicvet::adapters
