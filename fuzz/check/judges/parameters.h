// Judges of how an end takes a list of transport parameters that a case has edited.
#pragma once

#include "fuzz/check/cases/parameters.h"
#include "fuzz/check/cases/route.h"
#include "fuzz/check/judges/exchange.h"
#include "fuzz/check/judges/trial.h"
#include "fuzz/judges/parameters.h"

namespace quicvet::check {

using judges::Demand;
using judges::demand_of;

// A list that was sent in a handshake, in place of another.
struct EditedList {
  Role sender;
  Version in_use;
  std::uint64_t id;  // Of the parameter that differs.
  Buffer genuine;    // The list that matches the packets.
  Buffer list = {};
};
// From the list and the handshake around it. `profile` is the reader's.
Demand demand_in_handshake(const EditedList& edited, const Route& route,
                           std::optional<Profile> profile);

// `code` is nothing if the reader accepted the list of `sender`.
void judge_reaction(Trial& trial, const Demand& demand, Role sender,
                    std::optional<std::uint64_t> code);
// The same, by how the reader's handshake ended.
void judge_reaction(Trial& trial, const Demand& demand, Role sender, const Exchange& exchange);
// Of a server that got a valid ClientHello in pieces. Returns whether the rule held.
bool judge_reassembly(Trial& trial, const Exchange& exchange, bool out_of_order);

// What a parser reports of version_information.
struct ReportedInformation {
  Version chosen;
  std::vector<Version> available;
};
void judge_reported_information(Trial& trial, const std::optional<wire::VersionInformation>& sent,
                                const std::optional<ReportedInformation>& seen);

// Transport parameters of quicvet's own end: the limits on data and streams, and the idle timeout.
inline constexpr std::array<std::pair<std::uint64_t, std::uint64_t>, 7> kOwnLimits{{{0x01, 30000},
                                                                                    {0x04, 1 << 20},
                                                                                    {0x05, 1 << 18},
                                                                                    {0x06, 1 << 18},
                                                                                    {0x07, 1 << 18},
                                                                                    {0x08, 100},
                                                                                    {0x09, 100}}};

// Pairs of versions of which a client is known to prefer the first.
using Preferences = std::set<std::pair<Version, Version>>;

// demand_in_handshake(), but for what an application or an unknown preference may decide.
Demand demand_of_program(const EditedList& edited, const Route& route,
                         std::optional<Profile> profile, const Preferences& preferences);

}  // namespace quicvet::check
