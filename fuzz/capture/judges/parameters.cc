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
  // What the capture cannot tell is taken to be as the server says.
  wire::TransportParameters used = parameters;
  used.initial_scid = as_id(packet_->scid);
  Needs doubt = kCertain;
  if (sender_ == Role::server) {
    // After a Retry that another made, a server is right to name other IDs than the client's.
    const ConnectionId key_dcid{server_key_dcid_};
    const bool is_known = server_scid_ && server_scid_ == packet_->scid;
    const bool has_retried = is_known && attempt_ && server_key_dcid_ != attempt_->dcid;
    const bool may_have_retried = !attempt_ || !attempt_->token.empty() || has_retried;
    doubt = may_have_retried ? kOtherCause : kSoleClient;
    if (is_known && (parameters.retry_scid || has_retried))
      used.retry_scid = may_have_retried ? std::optional(key_dcid) : std::nullopt;
    if (!used.original_dcid || (is_known && !parameters.retry_scid)) used.original_dcid = key_dcid;
    if (has_retried) used.original_dcid = ConnectionId{attempt_->dcid};
  } else if (parameters.initial_scid == used.initial_scid) {
    own().hello_scid = packet_->scid;
  }
  static_cast<void>(kParametersSent.expect(true));
  for (const rules::IdFlaw& flaw : rules::flaws_of_ids(parameters, used)) {
    const char* const problem = flaw.is_missing ? "is missing" : "is not that of the packets";
    const bool is_certain = flaw.parameter == wire::kInitialScidParameter ||
                            (flaw.parameter == wire::kOriginalDcidParameter && flaw.is_missing);
    refuse_hello(kParametersSent, kIdsChecked,
                 close_with(ErrorCode::transport_parameter_error, flaw.name, problem).value(),
                 is_certain ? kCertain : doubt);
  }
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
  using enum rules::Downgrade;
  const auto seen = rules::downgrade_in(information, earlier_->version, attempt_->version);
  demand(kNegotiationChecked, seen != no_information, "the server sends no version_information");
  if (!information) return;
  demand(kNegotiationChecked, seen != empty_list, "the server lists no version");
  demand(kLiteralReading, seen != lists_original, "the server lists the Original Version");
}

}  // namespace quicvet::capture
