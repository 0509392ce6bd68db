#include "props/model/negotiation.h"
#include "props/model/parameters.h"
#include "props/rules/negotiation/event_fields.h"
#include "props/rules/negotiation/event_rules.h"
#include "props/rules/negotiation/outcomes.h"
#include "props/rules/story.h"
#include "props/simulation/reference_stack.h"

namespace quicvet::rules {
namespace {

using namespace simulation;

const Rule kClientVn("client.decides-vn");
const Rule kClientRetry("client.decides-retry");
const Rule kClientLearns("client.learns-version");
const Rule kClientParameters("client.checks-parameters");
const Rule kClientCredentials("client.credentials");

const Outcomes kClientStates("a client waits", {{"first attempt", "after a VN packet"},
                                                {"not in v1", "in v1"},
                                                {"no Retry", "after a Retry"},
                                                {"no version yet", "stays", "switched"}});
const Outcomes kClientOutcomes("a client reads parameters",
                               {{"first attempt", "after a VN packet"},
                                {"not in v1", "in v1"},
                                {"stays", "switched"},
                                {"strict", "literal", "draft -04"},
                                {"without version_information", "with it"},
                                // In the order of Objection.
                                {"completes", "misses it", "choice not offered",
                                 "choice not in use", "empty list", "lists the Original Version",
                                 "would have chosen another"}});
const Outcomes kClientDemands("a client that may demand version_information",
                              {{"not for its attempt", "for its attempt"},
                               {"not for the version in use", "for the version in use"},
                               {"gets none", "gets it"}});

class ClientBesideModel {
 public:
  ClientBesideModel(Input& input, Sizes sizes, std::string* story)
      : setup_(input, sizes),
        story_(story),
        config_(make_config()),
        client_(config_, setup_.id(dcid_), setup_.id(scid_)),
        chosen_(config_.original) {
    narrate(story_, "client starts with ", chosen_, " and prefers ", config_.preferred);
  }

  bool is_over() const { return over_; }

  Verdict take(Input& input) {
    const unsigned operation = input.u8();
    const unsigned version = input.u8();
    const unsigned list = input.u8();
    const unsigned ids = input.u8();
    const unsigned options = operation >> 2;
    const Versions listed = setup_.list(list, version >> 3);
    switch (operation & 3) {
      case 0:
        return on_initial(setup_.version(version, chosen_), ids & 3, !bit(options, 0),
                          bit(options, 1));
      case 1:
        return on_parameters(setup_.version(version, negotiated_.value_or(chosen_)), listed, ids,
                             options);
      case 2: return on_version_negotiation(listed, ids, bit(options, 0));
      default:
        return on_retry(setup_.version(version, chosen_), ids, bit(options, 0), bit(options, 1));
    }
  }

  Verdict state_agrees() const {
    kClientStates.reach({reacted_, chosen_ == kVersion1, retry_scid_.has_value(),
                         !negotiated_             ? 0U
                         : negotiated_ == chosen_ ? 1U
                                                  : 2U});
    QUICVET_CHECK(
        kClientLearns.expect_equal("the negotiated version", negotiated_, client_.negotiated()));
    QUICVET_CHECK(kClientVn.expect_equal("Chosen Version", chosen_, client_.chosen()));
    QUICVET_CHECK(
        kClientVn.expect_equal("reacted", reacted_, client_.reacted_to_version_negotiation()));
    const Versions offer = offer_of(setup_.scenario, chosen_);
    QUICVET_CHECK(kClientVn.expect_equal("Available Versions", offer, client_.available()));
    const unsigned key_dcid = retry_scid_.value_or(dcid_);
    QUICVET_CHECK(
        kClientRetry.expect_equal("the keys' ID", setup_.id(key_dcid), client_.key_dcid()));
    QUICVET_CHECK(kClientRetry.expect_equal("DCID", setup_.id(server_scid_.value_or(key_dcid)),
                                            client_.dcid()));
    QUICVET_CHECK(kClientRetry.expect_bytes("the token", retry_scid_ ? setup_.token() : Bytes(),
                                            client_.token()));
    for (unsigned number = 0; number < kAllVersionChoices; ++number) {
      const Version version = setup_.codes.one(number, kAllVersionChoices);
      QUICVET_CHECK(kClientCredentials.expect(client_.may_present(version) == (version == chosen_),
                                              "a ticket of ", version, " for an attempt in ",
                                              chosen_));
      for (const PacketType type : kAllPacketTypes) {
        const bool expected = accepts(type, version, offer);
        QUICVET_CHECK(kClientLearns.expect(client_.accepts(type, version) == expected,
                                           "expected the client to ", expected ? "take " : "drop ",
                                           type, " in ", version));
      }
    }
    for (const PacketType type :
         {PacketType::initial, PacketType::handshake, PacketType::one_rtt}) {
      QUICVET_CHECK(kClientLearns.expect_equal("the version to send", negotiated_.value_or(chosen_),
                                               client_.version_for(type)));
    }
    return kClientLearns.expect_equal("the version of 0-RTT", chosen_,
                                      client_.version_for(PacketType::zero_rtt));
  }

 private:
  negotiation::ClientConfig make_config() const {
    auto config = config_of(setup_.scenario.client, setup_.scenario.compatibility);
    config.missing = setup_.missing;
    return config;
  }

  bool accepts(PacketType type, Version version, const Versions& offer) const {
    if (type == PacketType::handshake || type == PacketType::one_rtt) return negotiated_ == version;
    if (type != PacketType::initial || model::is_reserved_version(version.value)) return false;
    return version == chosen_ || (negotiated_ ? negotiated_ == version : has(offer, version));
  }

  Verdict decided(const Rule& rule, Decision expected, Decision seen) {
    narrate(story_, "  the client's decision: ", seen);
    over_ |= seen.ends();
    return rule.expect_equal("the decision", expected, seen);
  }

  Verdict on_initial(Version version, unsigned scid, bool has_crypto, bool has_token) {
    narrate(story_, "Initial in ", version, " from ID ", scid, has_crypto ? " with CRYPTO" : "",
            has_token ? " and a token" : "");
    const bool taken = accepts(PacketType::initial, version, offer_of(setup_.scenario, chosen_)) &&
                       !has_token && server_scid_.value_or(scid) == scid &&
                       (!has_crypto || negotiated_.value_or(version) == version);
    if (taken) server_scid_ = scid;
    if (taken && !negotiated_ && (has_crypto || version != chosen_)) negotiated_ = version;
    return decided(
        kClientLearns, taken ? Decision::proceed() : Decision::drop(),
        decision_of(client_.on_initial({version, setup_.id(scid), has_crypto, has_token})));
  }

  Verdict on_version_negotiation(const Versions& listed, unsigned ids, bool renews_ids) {
    const bool echoes = (ids & 0x0f) == 0;
    narrate(story_, "VN packet ", listed, echoes ? "" : " with wrong IDs");
    const wire::StoredVersionList list(listed);
    const auto seen = client_.on_version_negotiation(
        {0, setup_.id(scid_ ^ (ids & 3)), setup_.id(dcid_ ^ ((ids >> 2) & 3)), list.view()});
    Decision expected = Decision::drop();
    if (echoes && !reacted_ && !retry_scid_ && !server_scid_ && !has(listed, config_.original)) {
      const auto selected = favourite(config_.preferred, listed);
      expected = selected ? Decision::proceed() : Decision::abandon();
      reacted_ = selected.has_value();
      chosen_ = selected.value_or(chosen_);
    }
    QUICVET_CHECK(decided(kClientVn, expected, decision_of(seen)));
    if (seen && renews_ids) client_.use_connection_ids(setup_.id(dcid_ = 2), setup_.id(scid_ = 3));
    return kClientVn.expect_equal("the next attempt", chosen_, seen.value_or(chosen_));
  }

  Verdict on_retry(Version version, unsigned ids, bool lacks_token, bool wrong_tag) {
    const unsigned dcid = scid_ ^ (ids & 3);
    const unsigned scid = dcid_ ^ 1 ^ ((ids >> 2) & 3);
    narrate(story_, "Retry in ", version, " to ID ", dcid, " from ID ", scid,
            lacks_token ? ", no token" : "", wrong_tag ? ", wrong tag" : "");
    const bool taken = !retry_scid_ && !server_scid_ && version == chosen_ && dcid == scid_ &&
                       scid != dcid_ && !lacks_token && !wrong_tag;
    if (taken) retry_scid_ = scid;
    const auto seen = client_.on_retry({version, setup_.id(dcid), setup_.id(scid),
                                        lacks_token ? Bytes() : setup_.token(), !wrong_tag});
    return decided(kClientRetry, taken ? Decision::proceed() : Decision::drop(), decision_of(seen));
  }

  Outcome model_verdict(const ParameterEvent& event) const {
    Outcome malformed{Outcome::State::closed, {}, ErrorCode{0x08}};
    if (event.original_dcid != dcid_ || event.initial_scid != server_scid_ ||
        event.retry_scid != retry_scid_)
      return malformed;
    const std::optional<Profile> profile = setup_.scenario.client.profile;
    const bool attempt_needs_it = setup_.requires_information(chosen_);
    const bool result_needs_it = setup_.requires_information(*negotiated_);
    if (setup_.missing == negotiation::MissingInformation::close)
      kClientDemands.reach({attempt_needs_it, result_needs_it, event.information.has_value()});
    std::optional<Information> heard;
    if (event.information) {
      if (model::judge_version_information(*event.information, false,
                                           profile == Profile::draft04) != model::kFine)
        return malformed;
      heard = split_information(*event.information);
    } else if (attempt_needs_it || result_needs_it) {
      return {Outcome::State::closed, {}, negotiation_code(profile)};
    }
    const bool is_literal = config_.downgrade == negotiation::DowngradePolicy::literal;
    kClientOutcomes.reach({reacted_, chosen_ == kVersion1, negotiated_ != chosen_,
                           profile == Profile::draft04 ? 2U
                           : is_literal                ? 1U
                                                       : 0U,
                           heard.has_value(),
                           static_cast<unsigned>(client_objection(setup_.scenario, reacted_,
                                                                  chosen_, *negotiated_, heard))});
    return client_verdict(setup_.scenario, reacted_, chosen_, *negotiated_, heard);
  }

  Verdict on_parameters(Version chosen, const Versions& available, unsigned ids, unsigned options) {
    // They come in a Handshake packet, which needs a version.
    if (!negotiated_) return {};
    ParameterEvent event{dcid_ ^ (ids & 3), *server_scid_ ^ ((ids >> 2) & 3),
                         retry_scid_.value_or(0) ^ ((ids >> 4) & 3)};
    if (bit(options, 2)) event.original_dcid.reset();
    if (bit(options, 3)) event.initial_scid.reset();
    if (bit(options, 4) == retry_scid_.has_value()) event.retry_scid.reset();
    event.finish(setup_, options & 3, config_.profile, chosen, available);
    event.tell(story_, chosen, available);
    const Outcome expected = model_verdict(event);
    const auto seen = client_.on_transport_parameters(
        wire::parse_transport_parameters(event.list, Role::server).value());
    QUICVET_CHECK(
        decided(kClientParameters,
                expected.is_complete() ? Decision::proceed() : Decision::close(expected.code),
                decision_of(seen)));
    over_ = true;
    if (seen) negotiated_ = expected.version;
    return kClientParameters.expect_equal("the connection's version", expected.version,
                                          seen.value_or(Version()));
  }

  EventSetup setup_;
  std::string* story_;
  unsigned dcid_ = 0;
  unsigned scid_ = 1;
  negotiation::ClientConfig config_;
  negotiation::Client client_;
  // The model's state.
  Version chosen_;
  std::optional<Version> negotiated_;
  std::optional<unsigned> retry_scid_;
  std::optional<unsigned> server_scid_;
  bool reacted_ = false;
  bool over_ = false;
};

}  // namespace

Verdict client_decides_as_model(Input input, Sizes sizes, std::string* story) {
  ClientBesideModel pair(input, sizes, story);
  QUICVET_CHECK(pair.state_agrees());
  for (std::size_t count = 0; count < kMaxSteps && !input.empty() && !pair.is_over(); ++count) {
    QUICVET_CHECK(pair.take(input));
    QUICVET_CHECK(pair.state_agrees());
  }
  return {};
}

}  // namespace quicvet::rules
