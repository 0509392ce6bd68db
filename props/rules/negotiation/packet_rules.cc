#include "props/rules/negotiation/packet_rules.h"

#include "lib/wire/datagram.h"
#include "props/model/primitives.h"
#include "props/model/protection.h"
#include "props/rules/negotiation/shared_rule.h"

namespace quicvet::rules {

const SharedRule kNegotiationWritten("stack.vn-written", "server.vn-content");
const SharedRule kRetryWritten("stack.retry-written", "server.retry-version");
const SharedRule kSpecificCode("stack.close-code-specific", "negotiation.specific-close-code");

namespace {

const SharedRule kNegotiationFollowed("stack.vn-followed", "client.follows-vn");
const SharedRule kRetryFollowed("stack.retry-followed", "client.follows-retry");
const SharedRule kUnsupportedAnswered("stack.vn-sent", "server.vn-when-due");
const SharedRule kOnlyUnsupported("stack.vn-unprovoked", "server.vn-only-when-due");
const SharedRule kSmallUnanswered("stack.vn-for-small-datagram", "server.vn-only-when-due");
const SharedRule kRetryTagRight("stack.retry-tag", "server.retry-version");
const SharedRule kZeroRttVersion("stack.zero-rtt-version", "client.packet-versions");
const SharedRule kRightCode("stack.close-code", "negotiation.close-code");
const Rule kClientInitialsOpen("stack.initial-keys", "client.packet-versions");
const Rule kServerInitialsOpen("stack.initial-keys", "server.packet-versions");
const Rule kInitialKeys("stack.initial-keys");
const Rule kTrafficKeys("stack.traffic-keys");
const Rule kUpdatedKeys("stack.key-update-keys");
const Rule kClientVersions("client.packet-versions");
const Rule kServerVersions("server.packet-versions");

const SharedRule kVnEmptyIgnored("stack.vn-empty-ignored", "client.ignores-vn");
const SharedRule kVnCutIgnored("stack.vn-cut-ignored", "client.ignores-vn");
const SharedRule kVnLateIgnored("stack.vn-late-ignored", "client.ignores-vn");
const SharedRule kVnAfterRetryIgnored("stack.vn-after-retry-ignored", "client.ignores-vn");
const SharedRule kVnWrongIdsIgnored("stack.vn-wrong-ids-ignored", "client.ignores-vn");
const SharedRule kVnWithOriginalIgnored("stack.vn-with-original-ignored", "client.ignores-vn");
const SharedRule kVnWithReservedOriginal("stack.vn-with-reserved-original", "client.ignores-vn");
const SharedRule kRetryLateIgnored("stack.retry-late-ignored", "client.ignores-retry");
const SharedRule kRetryInvalidIgnored("stack.retry-invalid-ignored", "client.ignores-retry");
const SharedRule kRetrySameIdIgnored("stack.retry-same-id-ignored", "client.ignores-retry");

// clang-format off
const Discard kEmptyList{"vn-empty-list", kVnEmptyIgnored,
    "a VN packet that lists nothing", "is malformed"};
const Discard kCutList{"vn-cut-list", kVnCutIgnored,
    "a VN packet whose list is cut short", "is malformed"};
const Discard kSecondNegotiation{"vn-after-vn", kVnLateIgnored,
    "a VN packet after another", "follows one that it reacted to"};
const Discard kNegotiationAfterRetry{"vn-after-retry", kVnAfterRetryIgnored,
    "a VN packet after a Retry", "follows another packet"};
const Discard kNegotiationAfterInitial{"vn-after-initial", kVnLateIgnored,
    "a VN packet after an Initial", "follows another packet"};
const Discard kWrongSource{"vn-wrong-source-id", kVnWrongIdsIgnored,
    "a VN packet with a wrong Source ID", "does not echo its IDs"};
const Discard kWrongDestination{"vn-wrong-destination-id", kVnWrongIdsIgnored,
    "a VN packet with a wrong Destination ID", "does not echo its IDs"};
const Discard kOriginalListed{"vn-lists-original", kVnWithOriginalIgnored,
    "a VN packet that lists the Original Version ", "lists its Original Version", true};
// RFC 9000 section 6.3 can be read as telling a client to pass over reserved versions in a list.
const Discard kReservedListed{"vn-lists-original", kVnWithReservedOriginal,
    "a VN packet that lists the Original Version ", "lists its Original Version", true};

const Discard kRetryAfterInitial{"retry-after-initial", kRetryLateIgnored,
    "a Retry after an Initial", "follows another packet"};
const Discard kSecondRetry{"retry-after-retry", kRetryLateIgnored,
    "a second Retry", "follows another packet"};
const Discard kCutRetry{"retry-cut-short", kRetryInvalidIgnored,
    "a Retry that is cut short", "is cut short"};
const Discard kOtherVersion{"retry-other-version", kRetryInvalidIgnored,
    "a Retry in ", "is not in the original version", true};
const Discard kOtherClient{"retry-wrong-destination-id", kRetryInvalidIgnored,
    "a Retry for another connection ID", "is for another connection ID"};
const Discard kNoToken{"retry-no-token", kRetryInvalidIgnored,
    "a Retry without a token", "has no token"};
const Discard kSameId{"retry-same-id", kRetrySameIdIgnored,
    "a Retry from the client's Destination ID", "keeps the connection ID"};
const Discard kWrongTag{"retry-wrong-tag", kRetryInvalidIgnored,
    "a Retry with a wrong tag", "has a wrong tag"};
// clang-format on

// RFC 9000 section 11 allows "any applicable error code", and RFC 9001 section 4.8 a generic alert.
// Transport parameters stand in a TLS message, and a packet that breaks the protocol is malformed.
bool also_applies(ErrorCode code, ErrorCode named) {
  constexpr std::array kAlerts{ErrorCode::illegal_parameter, ErrorCode::decode_error,
                               ErrorCode{0x128}, ErrorCode{0x150}};
  if (named == ErrorCode::protocol_violation) return code == ErrorCode::frame_encoding_error;
  return named != ErrorCode::key_update_error && std::ranges::count(kAlerts, code) > 0;
}

// By the model, since the library's own check is among what is judged. Only a row that a scenario
// made up, or that is only read in captures, lends its key.
bool has_right_tag(const wire::Packet& retry, ConnectionId original_dcid) {
  const Bytes untagged = retry.bytes.first(retry.bytes.size() - retry.body.size());
  if (const model::Version* const version = model::version_numbered(retry.version.value)) {
    return same_bytes(retry.body, model::retry_tag(*version, original_dcid.bytes, untagged));
  }
  Buffer covered;
  model::put_vector(covered, original_dcid.bytes, 1);
  model::put(covered, untagged);
  return same_bytes(retry.body, model::aead_encrypt(model::kSuites[0], retry.spec->retry_key,
                                                    retry.spec->retry_nonce, covered, {}));
}

std::vector<Verdict> failed_of(std::initializer_list<Verdict> verdicts) {
  std::vector<Verdict> failed;
  std::ranges::copy_if(verdicts, std::back_inserter(failed), [](const auto& one) { return !one; });
  return failed;
}

}  // namespace

const Discard* reason_to_discard_negotiation(const wire::LongHeader& packet,
                                             std::span<const Version> listed,
                                             const wire::LongHeader& sent, Heard heard) {
  if (packet.rest.empty()) return &kEmptyList;
  if (packet.rest.size() % sizeof(Version::value) != 0) return &kCutList;
  if (heard == Heard::version_negotiation) return &kSecondNegotiation;
  if (heard == Heard::retry) return &kNegotiationAfterRetry;
  if (heard == Heard::initial) return &kNegotiationAfterInitial;
  if (packet.dcid != sent.scid) return &kWrongDestination;
  if (packet.scid != sent.dcid) return &kWrongSource;
  if (!lists(listed, sent.version)) return nullptr;
  return is_reserved(sent.version) ? &kReservedListed : &kOriginalListed;
}

const Discard* reason_to_discard_retry(const std::optional<wire::Packet>& retry,
                                       const wire::LongHeader& sent, Heard heard) {
  if (heard == Heard::initial) return &kRetryAfterInitial;
  if (heard == Heard::retry) return &kSecondRetry;
  if (!retry) return &kCutRetry;
  if (retry->version != sent.version) return &kOtherVersion;
  if (retry->dcid != sent.scid) return &kOtherClient;
  if (retry->token.empty()) return &kNoToken;
  if (retry->scid == sent.dcid) return &kSameId;
  return has_right_tag(*retry, sent.dcid) ? nullptr : &kWrongTag;
}

Verdict client_follows_negotiation(SeenIn seen_in, const std::vector<Version>& listed,
                                   std::span<const Version> supported, bool may_give_up,
                                   const NegotiationReaction& reaction) {
  const auto is_possible = [&](Version one) { return !is_reserved(one) && lists(supported, one); };
  const auto single =
      words("after a VN packet that lists ", listed.back(), " the client ", reaction.words);
  if (const auto attempted = reaction.attempted) {
    return kNegotiationFollowed
        .expect(seen_in, lists(listed, *attempted) && is_possible(*attempted), single,
                words("expected a supported version of ", listed, ", saw ", *attempted))
        .in_case(kWrongAttemptCase);
  }
  const bool must_go_on = !may_give_up && std::ranges::any_of(listed, is_possible);
  return kNegotiationFollowed
      .expect(seen_in, !must_go_on && reaction.has_ended, single,
              words("expected the client to ", must_go_on ? "attempt one of " : "give up on ",
                    listed, "; it ", reaction.words))
      .in_case(must_go_on ? "vn-lists-supported" : "vn-lists-no-supported");
}

std::vector<Verdict> client_follows_retry(SeenIn seen_in, const wire::Packet& retry,
                                          const std::optional<InitialFields>& next) {
  const auto expect = [&](bool holds, const char* otherwise, const auto& scenario) {
    return kRetryFollowed
        .expect(seen_in, holds, words("after a Retry the client ", otherwise), scenario)
        .in_case("client ", otherwise);
  };
  const auto other_fields =
      words("the Initial after a Retry has another token or ID than the Retry gave");
  constexpr const char* kNoAnswer = "did not send its token";
  if (!next) {
    return {expect(false, kNoAnswer,
                   words("the client did not answer a valid Retry in ", retry.version))};
  }
  if (!same_bytes(next->token, retry.token)) return {expect(false, kNoAnswer, other_fields)};
  return failed_of(
      {expect(
           next->version == retry.version, "changed its version",
           words("the version after a Retry: expected ", retry.version, ", saw ", next->version)),
       expect(same_bytes(next->dcid, retry.scid.bytes), "did not take its ID and keys from it",
              other_fields),
       expect(same_bytes(next->scid, retry.dcid.bytes), "changed its Source ID", other_fields)});
}

Verdict client_counts_on_after_retry(bool number_is_higher) {
  return kRetryFollowed.single
      .expect(number_is_higher, "after a Retry the client reset its packet number")
      .in_case("client reset its packet number");
}

Verdict client_keeps_hello_after_retry(bool is_same) {
  return kRetryFollowed.single.expect(is_same, "after a Retry the client changed its ClientHello")
      .in_case("client changed its ClientHello");
}

bool is_negotiation_due(Bytes datagram, std::span<const Version> accepted) {
  const auto header = wire::parse_long_header(datagram);
  return header && header->version != kNegotiationVersion && !lists(accepted, header->version) &&
         datagram.size() >= wire::kMinInitialDatagramSize;
}

Verdict negotiation_is_sent(SeenIn seen_in, const wire::LongHeader& question, bool answered) {
  const bool has_long_id =
      std::max(question.dcid.size(), question.scid.size()) > kMaxConnectionIdSize;
  return kUnsupportedAnswered
      .expect(seen_in, answered, words("it drew no VN packet"),
              words("no VN packet answered ", question.version, " with a DCID of ",
                    question.dcid.size(), " bytes"))
      .in_case("unsupported-version", has_long_id ? "-long-ids" : "");
}

Verdict negotiation_is_allowed(SeenIn seen_in, Bytes datagram, std::span<const Version> accepted,
                               bool answered) {
  const auto forbid = [&](const SharedRule& rule, const char* name, const auto&... what) {
    return rule
        .expect(seen_in, !answered, words("it drew a VN packet"),
                words("a VN packet answered ", what...))
        .in_case(name);
  };
  const auto header = wire::parse_long_header(datagram);
  if (!header) return forbid(kOnlyUnsupported, "no-long-header", "no long header");
  if (header->version == kNegotiationVersion) return forbid(kOnlyUnsupported, "vn", "a VN packet");
  if (lists(accepted, header->version)) {
    return forbid(kOnlyUnsupported, "accepted-version", "the acceptable version ", header->version);
  }
  // A scenario asks only about datagrams that drew a VN packet. That one was due counts as a pass.
  if (datagram.size() >= wire::kMinInitialDatagramSize) {
    return seen_in == SeenIn::scenario ? kOnlyUnsupported.expect(seen_in, true, words(), words())
                                       : Verdict();
  }
  return forbid(kSmallUnanswered, "small-datagram", "a datagram below 1,200 bytes");
}

std::vector<Verdict> negotiation_is_right(SeenIn seen_in, const wire::LongHeader& question,
                                          Bytes dcid, Bytes scid, std::vector<Version> listed,
                                          const std::vector<Version>& offered) {
  std::erase_if(listed, is_reserved);
  return failed_of(
      {kNegotiationWritten
           .expect(seen_in,
                   question.scid == ConnectionId{dcid} && question.dcid == ConnectionId{scid},
                   words("the VN packet's IDs are not the client's, swapped"),
                   words("the VN packet does not echo the IDs, swapped"))
           .in_case("vn-ids"),
       kNegotiationWritten
           .expect(seen_in, lists_all(listed, offered) && lists_all(offered, listed),
                   words("the VN packet lists ", listed, " and the server offers ", offered),
                   words("expected ", offered, ", saw ", listed))
           .in_case("vn-list")});
}

Verdict retry_keeps_version(SeenIn seen_in, const wire::Packet& retry, Version asked) {
  return kRetryWritten
      .expect(seen_in, retry.version == asked,
              words("version: expected ", asked, ", saw ", retry.version),
              words("the Retry's version: expected ", asked, ", saw ", retry.version))
      .in_case("retry-version-in-", asked);
}

Verdict retry_has_its_fields(const wire::Packet& retry, const wire::LongHeader& question) {
  const auto expect = [&](bool holds, const char* otherwise) {
    return kRetryWritten.single.expect(holds, otherwise)
        .in_case(otherwise, " in ", question.version);
  };
  QUICVET_CHECK(
      expect(retry.dcid == question.scid, "the Retry is not addressed to the client's ID"));
  return expect(retry.scid != question.dcid && !retry.token.empty(),
                "the Retry has no new ID or no token");
}

Verdict retry_tag_verifies(SeenIn seen_in, const wire::Packet& retry, ConnectionId original_dcid) {
  return kRetryTagRight
      .expect(seen_in, has_right_tag(retry, original_dcid),
              words("the Retry Integrity Tag does not verify"),
              words("the tag of a Retry in ", retry.version, " is wrong"))
      .in_case("retry-in-", retry.version);
}

const Rule& rule_for_versions(Role sender) {
  return sender == Role::client ? kClientVersions : kServerVersions;
}

const Rule& rule_for_keys(PacketType type, bool after_update) {
  if (after_update) return kUpdatedKeys;
  return type == PacketType::initial ? kInitialKeys : kTrafficKeys;
}

Verdict packet_opens(SeenIn seen_in, Role sender, const KeysTried& keys, bool opened) {
  const Verdict verdict =
      seen_in == SeenIn::scenario
          ? (sender == Role::client ? kClientInitialsOpen : kServerInitialsOpen)
                .expect(opened, "an Initial in ", keys.version, " does not open")
          : rule_for_keys(keys.type, keys.after_update)
                .expect(opened, keys.after_update ? "after a key update " : "", "the ", sender,
                        "'s ", keys.type,
                        " packets do not open with the keys that the reference derives for ",
                        keys.version);
  return verdict.in_case(sender, "-", keys.type, "-in-", keys.version);
}

Verdict zero_rtt_keeps_version(SeenIn seen_in, Version of_hello, Version seen) {
  return kZeroRttVersion
      .expect(seen_in, seen == of_hello,
              words("the client sent a ", PacketType::zero_rtt, " packet: expected ", of_hello,
                    ", saw ", seen),
              words("0-RTT: expected ", of_hello, ", saw ", seen))
      .in_case("client-0-rtt");
}

bool is_generic(ErrorCode code) {
  constexpr ErrorCode kInternalError{0x01};
  return code == kInternalError || code == ErrorCode::protocol_violation;
}

Verdict close_code_is_right(SeenIn seen_in, Role role, ErrorCode code,
                            const std::vector<ErrorCode>& right) {
  const bool is_right = std::ranges::find(right, code) != right.end();
  const auto scenario = words("expected ", right.front(), "; the ", role, " closed with ", code);
  const bool is_tolerable = is_right || is_generic(code) ||
                            (seen_in == SeenIn::single_case && also_applies(code, right.front()));
  QUICVET_CHECK(
      kRightCode
          .expect(seen_in, is_tolerable, words("expected ", right.front(), ", saw ", code),
                  scenario)
          .in_case(role, "-owes-", hex_number(static_cast<std::uint64_t>(right.front()))));
  return kSpecificCode
      .expect(seen_in, is_right, words("error code: expected ", right.front(), ", saw ", code),
              scenario)
      .in_case(role, "-owes-", hex_number(static_cast<std::uint64_t>(right.front())));
}

}  // namespace quicvet::rules
