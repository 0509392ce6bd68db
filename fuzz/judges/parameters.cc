#include "fuzz/judges/parameters.h"

#include <set>

#include "fuzz/judges/tls.h"
#include "fuzz/support/parameters.h"

namespace quicvet::judges {

const Rule kNegotiationChecked("stack.vn-validated");

namespace {

const Rule kParametersSent("stack.parameters-sent");
const Rule kInvalidParameters("stack.parameters-invalid");
const Rule kRepeatedParameters("stack.parameters-repeated");
const Rule kMalformedInformation("stack.version-information-malformed");
const Rule kIdsChecked("stack.connection-ids-checked");
const Rule kChosenChecked("stack.chosen-version-checked");

constexpr std::uint64_t kMaxUdpPayloadParameter = 0x03;
constexpr std::uint64_t kPreferredAddressParameter = 0x0d;
constexpr auto kSingleCase = rules::SeenIn::single_case;

Demand demand_of_information(Bytes value, Role sender, Profile profile) {
  if (const auto read = wire::parse_version_information(value, Role::server, profile); !read)
    return refusal_of(read.error(), kMalformedInformation);
  const auto strict = wire::parse_version_information(value, sender, Profile::rfc9368);
  if (strict) return {};
  if (profile != Profile::rfc9368) return {Demand::either};
  return refusal_of(strict.error(), kMalformedInformation, Demand::refuse_in_time);
}

Demand demand_of_one(const wire::TransportParameter& parameter, Role sender,
                     std::optional<Profile> profile) {
  const std::uint64_t id = parameter.id.value;
  if (profile && id == version_information_id(*profile)) {
    return demand_of_information(parameter.value, sender, *profile);
  }
  // Any other ID may belong to an extension, but for the reserved ones (RFC 9000 section 18.1).
  if (id > wire::kRetryScidParameter)
    return {is_reserved_parameter(id) ? Demand::accept : Demand::either};
  const Buffer alone = wire::encode(parameter).value();
  if (const auto read = wire::parse_transport_parameters(alone, sender); !read) {
    Demand demand = refusal_of(read.error(), kInvalidParameters, Demand::refuse_in_time);
    if (takes_integer(id) && !integer_of(parameter.value)) demand.name = "malformed integer";
    if (const auto value = integer_of(parameter.value); value && takes_integer(id)) {
      demand.detail = text("its value is ", *value);
    }
    return demand;
  }
  const bool is_beyond_udp = id == kMaxUdpPayloadParameter && integer_of(parameter.value) > 65527U;
  return {is_beyond_udp || id == kPreferredAddressParameter ? Demand::either : Demand::accept};
}

}  // namespace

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
                     &kRepeatedParameters, "repeated parameter", false,
                     is_known ? text("that is ", wire::parameter_name(parameter->id.value)) : ""});
  }
  return demand;
}

Judged judge_extension(Role sender, const VersionSpec& spec, bool is_present) {
  return {sends_parameters_extension(kSingleCase, sender, spec, is_present),
          {Demand::refuse, {}, ErrorCode::missing_extension, &kInvalidTlsCloses}};
}

Judged judge_list(Bytes list, Role sender) {
  // The library reads only so many parameters, and the RFC has no such limit.
  wire::Reader rest(list);
  for (std::size_t count = 0; wire::parse_transport_parameter(rest) && !rest.empty();) {
    if (++count < wire::kMaxTransportParameters) continue;
    list = list.first(list.size() - rest.rest().size());
    break;
  }
  const auto read = wire::parse_transport_parameters(list, sender);
  if (read) return {kParametersSent.expect(true)};
  return {kParametersSent
              .expect(false, "the ", sender,
                      "'s transport parameters are invalid: ", words_of(read.error()))
              .in_case(sender, "-invalid"),
          demand_of(list, sender, std::nullopt)};
}

// RFC 9000 section 7.3.
std::vector<JudgedId> judge_ids(const wire::TransportParameters& sent,
                                const wire::TransportParameters& used) {
  using Ids = wire::TransportParameters;
  std::vector<JudgedId> flaws;
  const auto compare = [&](auto id, std::uint64_t parameter, const char* name) {
    if (sent.*id == used.*id) return;
    const bool is_missing = !(sent.*id);
    // The RFC names a single code only for the absence of the other two.
    const bool has_one_code = is_missing && parameter != wire::kRetryScidParameter;
    flaws.push_back(
        {{kParametersSent
              .expect(false, "the ", sent.sender,
                      "'s connection ID parameters are not those of the packets: ", name,
                      is_missing ? " is missing" : " differs")
              .in_case(sent.sender, "-connection-ids"),
          {Demand::refuse, "a connection ID parameter is missing or wrong",
           ErrorCode::transport_parameter_error, &kIdsChecked,
           text("connection ID parameter ", has_one_code ? "missing" : "wrong"), !has_one_code}},
         parameter,
         is_missing});
  };
  compare(&Ids::initial_scid, wire::kInitialScidParameter, "initial_source_connection_id");
  compare(&Ids::retry_scid, wire::kRetryScidParameter, "retry_source_connection_id");
  compare(&Ids::original_dcid, wire::kOriginalDcidParameter, "original_destination_connection_id");
  return flaws;
}

// RFC 9368 sections 3 and 4.
Judged judge_information(const wire::TransportParameters& sent, Profile profile, Version in_use,
                         bool is_certain) {
  const auto read = sent.version_information(profile);
  if (!read) {
    return {sends_information(kSingleCase, sent.sender, in_use, false)
                .followed_by(": ", words_of(read.error())),
            refusal_of(read.error(), kMalformedInformation)};
  }
  if (!*read || !is_certain) return {};
  const Version chosen = (*read)->chosen;
  Judged judged{chosen_version_is_right(kSingleCase, sent.sender, in_use, chosen)};
  if (profile == Profile::rfc9368) {
    judged.demand = {Demand::refuse, text("the Chosen Version is ", chosen),
                     version_negotiation_error(profile), &kChosenChecked, "wrong Chosen Version"};
  }
  return judged;
}

Demand downgrade_refusal(std::string why, Profile profile) {
  return {Demand::refuse, std::move(why), version_negotiation_error(profile), &kNegotiationChecked};
}

// RFC 9368 sections 4 and 8.
Demand demand_of_downgrade(const std::optional<wire::VersionInformation>& sent, Version original,
                           Version attempted, Profile profile, bool prefers_original) {
  if (!sent && attempted != kVersion1)
    return downgrade_refusal("version_information is missing after a VN packet", profile);
  if (sent && sent->available.empty())
    return downgrade_refusal("the server's list is empty after a VN packet", profile);
  if (!sent || is_reserved(original) || !sent->available.contains(original)) return {};
  // Draft -04 has only the strict reading.
  if (prefers_original || profile != Profile::rfc9368) {
    return downgrade_refusal("the server lists the Original Version, which the client prefers",
                             profile);
  }
  return {Demand::should_refuse, "the server lists the Original Version",
          version_negotiation_error(profile), &rules::kLiteralReading};
}

}  // namespace quicvet::judges
