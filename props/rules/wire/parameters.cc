#include "props/rules/wire/parameters.h"

#include "props/model/parameters.h"
#include "props/rules/wire/agreement.h"

namespace quicvet::rules {
namespace {

const Rule kInformationFields("version-information.fields");
const Rule kInformationRoundTrip("version-information.round-trip");
const Rule kParameterFields("parameters.fields");
const Rule kParameterRoundTrip("parameters.round-trip");

Verdict same_information(Bytes value, const wire::VersionInformation& seen) {
  model::Cursor in{value};
  QUICVET_CHECK(
      same_numbers(kInformationFields, {{"Chosen Version", in.number(4), seen.chosen.value}}));
  QUICVET_CHECK(
      same_views(kInformationFields, {{"Available Versions", in.left, seen.available.bytes()}}));
  return writes_as(kInformationRoundTrip, value, seen);
}

Verdict information_is_found(const wire::TransportParameters& parameters, Profile profile) {
  const bool draft = profile == Profile::draft04;
  const auto value = model::find_parameter(parameters.list, model::version_information_id(draft));
  const auto seen = parameters.version_information(profile);
  const bool from_client = parameters.sender == Role::client;
  const auto code =
      value ? model::judge_version_information(*value, from_client, draft) : model::kFine;
  QUICVET_CHECK(ends_with(kInformationFields, "version_information", code, seen));
  if (!seen) return {};
  QUICVET_CHECK(
      kInformationFields.expect_equal("is present", value.has_value(), seen->has_value()));
  return value ? same_information(*value, **seen) : Verdict{};
}

using IdParameters = std::array<std::optional<Bytes>, 3>;

// Walks the list, valid or not, and notes the connection IDs in it.
Verdict each_parameter_agrees(Bytes list, IdParameters& ids) {
  wire::Reader reader(list);
  wire::Writer writer = wire::Writer::into(tight_space(list.size()));
  for (model::Cursor in{list}; in.more();) {
    const auto [id, value, all] = model::next_parameter(in);
    const auto seen = wire::parse_transport_parameter(reader);
    QUICVET_CHECK(ends_with(kParameterFields, "parameter",
                            in.overrun ? model::kTransportParameterError : model::kFine, seen));
    if (!seen) return {};
    QUICVET_CHECK(same_numbers(kParameterFields, {{"id", id, seen->id.value}}));
    QUICVET_CHECK(same_views(kParameterFields, {{"value", value, seen->value}}));
    write(writer, *seen);
    if (id == 0x00) ids[0] = value;
    if (id == 0x0f) ids[1] = value;
    if (id == 0x10) ids[2] = value;
  }
  return wrote(kParameterRoundTrip, list, writer.finish());
}

Verdict same_id(const char* name, std::optional<Bytes> expected, std::optional<ConnectionId> seen) {
  QUICVET_CHECK(kParameterFields.expect(expected.has_value() == seen.has_value(), name,
                                        seen ? " is made up" : " is lost"));
  return seen ? same_views(kParameterFields, {{name, *expected, seen->bytes}}) : Verdict{};
}

}  // namespace

Verdict version_information_agrees(Bytes value, Role sender, Profile profile) {
  const bool draft = profile == Profile::draft04;
  QUICVET_CHECK(same_numbers(
      kInformationFields,
      {{"codepoint", model::version_information_id(draft), version_information_id(profile)},
       {"VERSION_NEGOTIATION_ERROR", model::version_negotiation_error(draft),
        static_cast<std::uint64_t>(version_negotiation_error(profile))}}));
  const auto seen = wire::parse_version_information(value, sender, profile);
  const model::Code code = model::judge_version_information(value, sender == Role::client, draft);
  QUICVET_CHECK(ends_with(kInformationFields, "version_information", code, seen));
  return seen ? same_information(value, *seen) : Verdict{};
}

Verdict parameters_agree(Bytes list, Role sender, Profile profile) {
  IdParameters ids;
  QUICVET_CHECK(each_parameter_agrees(list, ids));
  const auto seen = wire::parse_transport_parameters(list, sender);
  const model::Code code = model::judge_parameters(list, sender == Role::client);
  QUICVET_CHECK(ends_with(kParameterFields, "transport parameters", code, seen));
  if (!seen) return {};
  QUICVET_CHECK(kParameterFields.expect_equal("sender", sender, seen->sender));
  QUICVET_CHECK(same_views(kParameterFields, {{"list", list, seen->list}}));
  QUICVET_CHECK(same_id("original_destination_connection_id", ids[0], seen->original_dcid));
  QUICVET_CHECK(same_id("initial_source_connection_id", ids[1], seen->initial_scid));
  QUICVET_CHECK(same_id("retry_source_connection_id", ids[2], seen->retry_scid));
  return information_is_found(*seen, profile);
}

}  // namespace quicvet::rules
