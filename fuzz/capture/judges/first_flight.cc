// Version Negotiation and Retry: what the server sends, and what the client makes of it.
#include <algorithm>

#include "fuzz/capture/judges/connection_judge.h"
#include "lib/wire/datagram.h"

namespace quicvet::capture {
namespace {

using rules::Heard;
constexpr auto kSingleCase = rules::SeenIn::single_case;
constexpr std::size_t kMaxRetries = 8;

std::string words_of(const rules::Discard& discard, Version version) {
  return text(discard.words, discard.names_version ? text(version) : "");
}

wire::Packet parsed(Bytes packet) { return wire::parse_packet(packet).value(); }

}  // namespace

void ConnectionJudge::comes_after(const ConnectionJudge& earlier) {
  earlier_ = earlier.attempt_;
  // With a server's Initial in the capture, new IDs are just a new connection.
  if (earlier_ && earlier.server_scid_) earlier_->listed.clear();
}

void ConnectionJudge::judge_first_packet() {
  const DissectedPacket& packet = *packet_;
  const bool has_own_keys =
      packet.type == PacketType::initial && (packet.key_dcid == packet.dcid || packet.key_mistake);
  if (attempt_ || !packet.dcid || !(has_own_keys || packet.unopened == Unopened::unknown_version))
    return;
  const Bytes token =
      wire::parse_packet(datagram_->bytes_of(packet)).value_or(wire::Packet{}).token;
  const FirstInitial& now = attempt_.emplace(
      FirstInitial{packet.version.value_or(Version{}), *packet.dcid, packet.scid.value_or(Buffer()),
                   to_buffer(token), datagram_->datagram.size});
  if (packet.number && token.empty() && is_judged_)
    blame(judges::judge_first_id(now.dcid), kSoleClient);

  if (earlier_ && earlier_->version == now.version) earlier_.reset();
  if (!earlier_) return;
  keeps_earlier_ids_ =
      earlier_->dcid == now.dcid || (!now.scid.empty() && earlier_->scid == now.scid);
  const Needs needs = kSoleClient | kNoValidAnswer | (keeps_earlier_ids_ ? kCertain : kOtherCause);
  const auto lists = [&](const std::vector<Version>& listed) {
    return std::ranges::count(listed, now.version) > 0;
  };
  const rules::Discard* const forgery = earlier_->forgery;
  const bool has_no_list =
      earlier_->forged_list.empty() && earlier_->listed.empty() && keeps_earlier_ids_;
  if (forgery != nullptr && !lists(earlier_->listed) &&
      (lists(earlier_->forged_list) || has_no_list)) {
    blame(forgery->rule.single
              .expect(false, "the client followed ", words_of(*forgery, earlier_->version))
              .in_case(forgery->case_name),
          needs);
  } else if (!earlier_->listed.empty() && (keeps_earlier_ids_ || lists(earlier_->listed))) {
    follows_negotiation_ = true;
    blame(client_follows_negotiation(kSingleCase, earlier_->listed, {&now.version, 1}, true,
                                     {now.version, false, text("attempted ", now.version)}),
          needs);
  }
}

void ConnectionJudge::judge_version_negotiation() {
  const auto header = wire::parse_long_header(datagram_->bytes_of(*packet_));
  if (!attempt_ || !header) return;
  const std::vector<Version>& listed = packet_->supported;
  const auto flaw_for = [&](const FirstInitial& attempt, Heard heard) {
    return reason_to_discard_negotiation(*header, listed, attempt.header(), heard);
  };
  // It is the one that this attempt follows, and the capture has it late.
  if (earlier_ && !follows_negotiation_ && flaw_for(*earlier_, Heard::nothing) == nullptr) {
    follows_negotiation_ = has_late_answer_ = true;
    return;
  }

  const bool has_retry =
      std::ranges::any_of(retries_, [](const Retry& retry) { return retry.flaw == nullptr; });
  const Heard by_order = server_scid_ ? Heard::initial : has_retry ? Heard::retry : Heard::nothing;
  const bool is_second = follows_negotiation_ && keeps_earlier_ids_;
  const rules::Discard* const flaw = flaw_for(*attempt_, is_second ? Heard::version_negotiation
                                                         : attempt_->is_answered ? by_order
                                                                                 : Heard::nothing);
  if (flaw == nullptr && attempt_->listed.size() < 256) {
    attempt_->listed.insert(attempt_->listed.end(), listed.begin(), listed.end());
  } else if (flaw != nullptr) {
    attempt_->forgery = flaw;
    const Bytes whole = header->rest.first(header->rest.size() / 4 * 4);
    attempt_->forged_list =
        wire::VersionList::from(whole).value_or(wire::VersionList()).to_vector();
    if (discards_.size() < kMaxRetries) discards_.push_back(&flaw->rule.single);
  }
  const rules::Discard* shown = flaw;
  if (shown == nullptr)
    shown = flaw_for(*attempt_, follows_negotiation_ ? Heard::version_negotiation : by_order);
  if (shown != nullptr)
    packet_->notes.push_back("a client ignores it: " + words_of(*shown, attempt_->version));

  if (flaw != nullptr && earlier_) return;  // It may answer the earlier attempt.
  Buffer question = wire::encode(attempt_->header()).value_or(Buffer());
  question.resize(attempt_->datagram_size);
  judge_answer_to(question);
}

void ConnectionJudge::judge_answer_to(Bytes question) {
  const auto asked = wire::parse_long_header(question);
  const auto header = wire::parse_long_header(datagram_->bytes_of(*packet_));
  if (!asked || !header) return;
  const std::vector<Version>& listed = packet_->supported;
  for (const rules::Verdict& failed : negotiation_is_right(kSingleCase, *asked, header->dcid.bytes,
                                                           header->scid.bytes, listed, listed))
    blame(failed, kForgeable);
  std::vector<Version> accepted = listed;
  std::erase_if(accepted, is_reserved);
  const rules::Verdict allowed = negotiation_is_allowed(kSingleCase, question, accepted, true);
  if (!allowed) {
    blame(rules::Verdict{allowed.rule(),
                         text("the client's first datagram, of ", question.size(), " bytes in ",
                              asked->version, ", is no cause for a VN packet"),
                         allowed.case_name()},
          kForgeable);
  }
}

void ConnectionJudge::judge_retry() {
  const Bytes bytes = datagram_->bytes_of(*packet_);
  const auto retry = wire::parse_packet(bytes);
  if (!attempt_ || !is_judged_ || !retry || retry->spec == nullptr) return;
  // The capture starts with the Initial that follows it.
  if (same_bytes(retry->scid.bytes, attempt_->dcid) && !attempt_->token.empty() &&
      same_bytes(retry->token, attempt_->token))
    return;

  const auto is_taken = [&](const auto& taken) { return same_bytes(taken.second, retry->token); };
  const bool is_valid_twin = std::ranges::any_of(retries_taken_, is_taken);
  const bool has_retry =
      std::ranges::any_of(retries_, [](const Retry& one) { return one.flaw == nullptr; });
  const rules::Discard* const flaw =
      reason_to_discard_retry(*retry, attempt_->header(), Heard::nothing);
  const rules::Discard* shown = flaw;
  if (flaw == nullptr && (has_retry || !is_valid_twin))
    shown = reason_to_discard_retry(*retry, attempt_->header(),
                                    server_scid_ ? Heard::initial
                                    : has_retry  ? Heard::retry
                                                 : Heard::nothing);
  if (shown != nullptr)
    packet_->notes.push_back("a client ignores it: " + words_of(*shown, retry->version));
  if (shown != nullptr && discards_.size() < kMaxRetries) discards_.push_back(&shown->rule.single);
  has_late_answer_ |= flaw == nullptr && is_valid_twin;
  // Invalid ones must leave room for a valid one.
  if (retries_.size() < (flaw == nullptr ? 2 : 1) * kMaxRetries)
    retries_.push_back({to_buffer(bytes), flaw});

  blame(retry_keeps_version(kSingleCase, *retry, attempt_->version), kOwnRetry);
  blame(rules::retry_has_its_fields(*retry, attempt_->header()), kOwnRetry);
  blame(retry_tag_verifies(kSingleCase, *retry, {attempt_->dcid}), kOwnRetry);
}

bool ConnectionJudge::server_owns_flawed_retry() {
  const auto named = side(Role::server).announced.find(wire::kRetryScidParameter);
  if (retries_.empty()) return false;
  return std::ranges::all_of(retries_, [&](const Retry& retry) {
    return retry.flaw != nullptr && named && same_bytes(parsed(retry.bytes).scid.bytes, *named);
  });
}

void ConnectionJudge::judge_client_initial(bool acknowledges) {
  if (!attempt_) return;
  const wire::Packet initial = parsed(datagram_->bytes_of(*packet_));
  const Buffer& key_dcid = packet_->key_dcid;
  const bool is_as_first = key_dcid == attempt_->dcid && same_bytes(initial.token, attempt_->token);
  if (is_as_first && has_crypto_ && !acknowledges)
    last_before_retry_ = std::max(last_before_retry_, std::optional(packet_number()));
  if (acknowledges) {
    attempt_->is_answered = true;
    first_acknowledging_ =
        std::min(first_acknowledging_.value_or(packet_number()), packet_number());
  }
  if (key_dcid != attempt_->dcid && key_dcid == server_scid_ && server_key_dcid_ != key_dcid) {
    // RFC 9001 section 5.2.
    blame(rules::rule_for_keys(PacketType::initial, false)
              .expect(false, "the client's Initial keys come from the ID in the server's Initial")
              .in_case("client-keys-from-server-id"),
          authorship());
  } else if (!is_as_first && has_crypto_ && !acknowledges) {
    judge_retry_taken(initial);
  }
  if (!retries_taken_.empty() && !packet_->hellos.empty()) {
    blame(rules::client_keeps_hello_after_retry(!packet_->replaces_hello), kSoleClient,
          "the server may close, or drop it");
  }
}

void ConnectionJudge::judge_retry_taken(const wire::Packet& initial) {
  if (!attempt_) return;
  const Buffer& key_dcid = packet_->key_dcid;
  const std::pair taken(key_dcid, to_buffer(initial.token));
  if (std::ranges::count(retries_taken_, taken) > 0 || retries_taken_.size() == kMaxRetries) return;
  // The Retry that explains it best: by its token, then by being valid, then by its ID.
  const auto fit = [&](const Retry& one) {
    const wire::Packet retry = parsed(one.bytes);
    const bool has_id = same_bytes(retry.scid.bytes, key_dcid);
    const bool has_token =
        same_bytes(retry.token, initial.token) && (has_id || !initial.token.empty());
    if (!has_token && (!has_id || one.flaw != nullptr || key_dcid == attempt_->dcid)) return 0;
    return (has_token ? 4 : 0) + (one.flaw == nullptr ? 2 : 0) + (has_id ? 1 : 0);
  };
  const auto best = std::ranges::max_element(retries_, {}, fit);
  const bool is_second = std::ranges::any_of(retries_taken_, [&](const auto& earlier) {
    return earlier.first != taken.first && earlier.second != taken.second;
  });
  retries_taken_.push_back(taken);
  if (best == retries_.end() || fit(*best) == 0) return;
  attempt_->is_answered = true;

  // The client's own packets show what it had read before, in whatever order the capture has them.
  const wire::Packet retry = parsed(best->bytes);
  const Heard heard = first_acknowledging_.value_or(packet_number()) < packet_number()
                          ? Heard::initial
                      : is_second ? Heard::retry
                                  : Heard::nothing;
  if (const rules::Discard* flaw = reason_to_discard_retry(retry, attempt_->header(), heard)) {
    return blame(
        flaw->rule.single.expect(false, "the client followed ", words_of(*flaw, retry.version))
            .in_case(flaw->case_name),
        kSoleClient | (heard == Heard::nothing ? kNoValidAnswer : kCertain));
  }
  // Another token may be that of a second Retry from the same ID, which the capture lacks. After
  // the server's Initial, the client has that one's ID and version.
  const bool has_other_token = !initial.token.empty() && !same_bytes(initial.token, retry.token);
  const Needs needs = kSoleClient | (has_other_token || server_scid_ ? kOtherCause : kCertain);
  if (server_scid_ && server_key_dcid_ == key_dcid) return;
  for (const rules::Verdict& failed : client_follows_retry(
           kSingleCase, retry,
           rules::InitialFields{initial.version, key_dcid, initial.scid.bytes, initial.token}))
    blame(failed, needs);
  blame(rules::client_counts_on_after_retry(last_before_retry_ < packet_number()), needs,
        "the server may close");
}

}  // namespace quicvet::capture
