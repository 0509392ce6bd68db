// The rules on transport parameters.
#include "fuzz/capture/judges/connection_judge.h"

namespace quicvet::capture {
namespace {

using rules::Rule;

const Rule kParametersSent("stack.parameters-sent");
const Rule kInvalidParameters("stack.parameters-invalid");
const Rule kRepeatedParameters("stack.parameters-repeated");
const Rule kIdsChecked("stack.connection-ids-checked");
const Rule kInformationSent("stack.version-information-sent");
const Rule kMalformedInformation("stack.version-information-malformed");
const Rule kChosenChecked("stack.chosen-version-checked");
const Rule kNegotiationChecked("stack.vn-validated");
const Rule kLiteralReading("negotiation.literal-reading");

std::optional<ConnectionId> as_id(const std::optional<Buffer>& id) {
  return id ? std::optional(ConnectionId{*id}) : std::nullopt;
}

}  // namespace

void ConnectionJudge::judge_parameters(Bytes list) {
  const auto parameters = wire::parse_transport_parameters(list, sender_);
  if (!parameters) {
    const std::string_view problem = parameters.error().problem;
    if (problem.starts_with("are more than")) return;  // The limit is ours.
    return refuse_hello(kParametersSent,
                        problem == "is repeated" ? kRepeatedParameters : kInvalidParameters,
                        parameters.error());
  }
  judge_connection_ids(*parameters);
  judge_version_information(*parameters);
}

// RFC 9000 section 7.3.
void ConnectionJudge::judge_connection_ids(const wire::TransportParameters& parameters) {
  const auto expect = [&](bool holds, const char* name, bool is_present, Needs doubt) {
    if (holds) return static_cast<void>(kParametersSent.expect(true));
    const char* const problem = is_present ? "is not that of the packets" : "is missing";
    refuse_hello(kParametersSent, kIdsChecked,
                 close_with(ErrorCode::transport_parameter_error, name, problem).value(), doubt);
  };
  const bool has_scid = parameters.initial_scid.has_value();
  expect(parameters.initial_scid == as_id(packet_->scid), "initial_source_connection_id", has_scid,
         kCertain);
  if (sender_ == Role::client) return;

  // After a Retry that another made, a server is right to name other IDs than the client's.
  const ConnectionId key_dcid{server_key_dcid_};
  const bool is_known = server_scid_ && server_scid_ == packet_->scid;
  const bool has_retried = is_known && attempt_ && server_key_dcid_ != attempt_->dcid;
  const bool may_have_retried = !attempt_ || !attempt_->token.empty() || has_retried;
  const Needs doubt = may_have_retried ? kOtherCause : kSoleClient;
  const auto& retry_scid = parameters.retry_scid;
  if (is_known && (retry_scid || has_retried)) {
    expect(may_have_retried && retry_scid == key_dcid, "retry_source_connection_id",
           retry_scid.has_value(), doubt);
  }
  const auto& original = parameters.original_dcid;
  bool is_right = original.has_value();
  if (has_retried) is_right = original == ConnectionId{attempt_->dcid};
  if (is_known && !has_retried && !retry_scid) is_right = original == key_dcid;
  expect(is_right, "original_destination_connection_id", original.has_value(),
         original ? doubt : kCertain);
}

// RFC 9368 sections 3 and 4.
void ConnectionJudge::judge_version_information(const wire::TransportParameters& parameters) {
  const bool from_client = sender_ == Role::client;
  const Version in_use =
      from_client && attempt_ ? attempt_->version : packet_->version.value_or(Version{});
  for (const Profile profile : {Profile::rfc9368, Profile::draft04}) {
    const auto information = parameters.version_information(profile);
    // Only an end that sends the parameter itself is bound to check it, and only under the RFC.
    const bool is_bound =
        profile == Profile::rfc9368 &&
        (from_client || has_parameter(Role::client, version_information_id(profile)) != false);
    const auto refuse = [&](const rules::Verdict& verdict, const Rule& rule, ErrorCode code) {
      if (!is_bound) return blame(verdict, authorship());
      blame(verdict, authorship(), text(peer_of(sender_)),
            {.rule = &rule, .close = code, .is_of_hello = true, .needs = kKnowsRfc9368});
    };
    if (!information) {
      const std::string what = text(information.error().field, " ", information.error().problem);
      refuse(kInformationSent
                 .expect(false, "the ", sender_, "'s version_information does not parse: ", what)
                 .in_case(sender_, " ", what),
             kMalformedInformation, information.error().code);
      continue;
    }
    if (*information && (attempt_ || !from_client)) {
      refuse(chosen_version_is_right(rules::SeenIn::single_case, sender_, in_use,
                                     (*information)->chosen),
             kChosenChecked, version_negotiation_error(profile));
    }
    if (!from_client && is_bound && follows_negotiation_ && peer().hello)
      judge_downgrade(*information);
  }
}

// RFC 9368 sections 4 and 8. The server is not at fault: the VN packet may have been forged. The
// client's preferences are unknown, but for its Original Version.
void ConnectionJudge::judge_downgrade(const std::optional<wire::VersionInformation>& information) {
  if (!earlier_ || !attempt_) return;
  const auto demand = [&](const Rule& rule, bool holds, const char* what) {
    if (holds) return static_cast<void>(rule.expect(true));
    const ErrorCode code = ErrorCode::version_negotiation_error;
    packet_->notes.push_back(text("after a VN packet, ", what, "; the client ",
                                  rule.severity == rules::kMust ? "must" : "may", " close with ",
                                  code));
    owe({.rule = &rule,
         .close = code,
         .what = what,
         .is_of_hello = true,
         .needs = keeps_earlier_ids_ ? kSoleClient : kOtherCause});
  };
  if (!information)
    return demand(kNegotiationChecked, attempt_->version == kVersion1,
                  "the server sends no version_information");
  demand(kNegotiationChecked, !information->available.empty(), "the server lists no version");
  demand(kLiteralReading,
         is_reserved(earlier_->version) || !information->available.contains(earlier_->version),
         "the server lists the Original Version");
}

}  // namespace quicvet::capture
