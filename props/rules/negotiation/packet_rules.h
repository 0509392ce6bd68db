// What the RFCs demand around single packets of a handshake. Each requirement is one function, for
// the rules of a simulated scenario and for the judges of `quicvet check` alike.
#pragma once

#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "lib/wire/invariants.h"
#include "lib/wire/packet.h"
#include "props/rules/rule.h"

namespace quicvet::rules {

// A breach that a scenario shows was released under another id and in other words than the same
// breach in a single case. Users' known-findings files match on both, so both are kept.
enum class SeenIn : std::uint8_t { single_case, scenario };

// One entry of the catalogue, under both of its ids.
struct SharedRule {
  SharedRule(std::string_view id, std::string_view scenario_id) noexcept
      : single(id), scenario(id, scenario_id) {}

  // The last two come from words().
  template <typename Single, typename Scenario>
  Verdict expect(SeenIn seen_in, bool holds, const Single& of_single,
                 const Scenario& of_scenario) const {
    const auto under = [&](const Rule& rule, const auto& parts) {
      return std::apply([&](const auto&... part) { return rule.expect(holds, part...); }, parts);
    };
    return seen_in == SeenIn::scenario ? under(scenario, of_scenario) : under(single, of_single);
  }

  Rule single;
  Rule scenario;
};

// The judges of live subjects check further parts of these.
extern const SharedRule kNegotiationWritten;
extern const SharedRule kRetryWritten;
extern const SharedRule kSpecificCode;

inline Verdict first_of(const std::vector<Verdict>& failed) {
  return failed.empty() ? Verdict() : failed.front();
}

// What the client has read from a server, in its current attempt or before.
enum class Heard : std::uint8_t { nothing, version_negotiation, retry, initial };

// A reason for which a client must discard a VN packet or a Retry.
struct Discard {
  std::string_view case_name;
  const SharedRule& rule;
  std::string_view words;           // "a VN packet that lists nothing"
  std::string_view scenario_words;  // "is malformed"
  bool names_version = false;       // A version completes `words`.
};

// Null if there is none. `sent` is the header of the client's first flight. A Retry that does not
// parse is nothing.
const Discard* reason_to_discard_negotiation(const wire::LongHeader& packet,
                                             std::span<const Version> listed,
                                             const wire::LongHeader& sent, Heard heard);
const Discard* reason_to_discard_retry(const std::optional<wire::Packet>& retry,
                                       const wire::LongHeader& sent, Heard heard);

// What a client did on a VN packet that it had no reason to discard.
struct NegotiationReaction {
  std::optional<Version> attempted;
  bool has_ended;
  std::string words;  // Its state.
};
// In the other cases of that rule, the client made no new attempt.
inline constexpr std::string_view kWrongAttemptCase = "vn-leads-to-wrong-version";
// A client without version_information may give up though it supports a listed version.
Verdict client_follows_negotiation(SeenIn seen_in, const std::vector<Version>& listed,
                                   std::span<const Version> supported, bool may_give_up,
                                   const NegotiationReaction& reaction);

struct InitialFields {
  Version version;
  Bytes dcid;
  Bytes scid;
  Bytes token;
};
// `next` is the client's Initial after a valid Retry. Returns what failed.
std::vector<Verdict> client_follows_retry(SeenIn seen_in, const wire::Packet& retry,
                                          const std::optional<InitialFields>& next);
// The rest of that rule, which no scenario can break (RFC 9000 section 17.2.5.3).
Verdict client_counts_on_after_retry(bool number_is_higher);
Verdict client_keeps_hello_after_retry(bool is_same);

// Whether a server should answer `datagram` with a VN packet, and the rule for one that should.
bool is_negotiation_due(Bytes datagram, std::span<const Version> accepted);
Verdict negotiation_is_sent(SeenIn seen_in, const wire::LongHeader& question, bool answered);
// Whether a server may answer `datagram` with a VN packet, given that it has `answered` so.
Verdict negotiation_is_allowed(SeenIn seen_in, Bytes datagram, std::span<const Version> accepted,
                               bool answered);
// Returns what failed.
std::vector<Verdict> negotiation_is_right(SeenIn seen_in, const wire::LongHeader& question,
                                          Bytes dcid, Bytes scid, std::vector<Version> listed,
                                          const std::vector<Version>& offered);
Verdict retry_keeps_version(SeenIn seen_in, const wire::Packet& retry, Version asked);
// Its IDs and its token, for a client that sent `question`.
Verdict retry_has_its_fields(const wire::Packet& retry, const wire::LongHeader& question);
Verdict retry_tag_verifies(SeenIn seen_in, const wire::Packet& retry, ConnectionId original_dcid);

const Rule& rule_for_versions(Role sender);
Verdict zero_rtt_keeps_version(SeenIn seen_in, Version of_hello, Version seen);

// The keys that the reference has for a packet. A scenario has only those of Initials.
struct KeysTried {
  PacketType type;
  Version version;
  bool after_update = false;  // Earlier 1-RTT packets of its sender did open.
};
Verdict packet_opens(SeenIn seen_in, Role sender, const KeysTried& keys, bool opened);
const Rule& rule_for_keys(PacketType type, bool after_update);

// RFC 9000 section 11 allows these in place of any code that has a cause.
bool is_generic(ErrorCode code);
// That `code`, with which `role` closed, is one of `right`, which is not empty. A generic code is a
// note.
Verdict close_code_is_right(SeenIn seen_in, Role role, ErrorCode code,
                            const std::vector<ErrorCode>& right);

}  // namespace quicvet::rules
