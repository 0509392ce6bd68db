// RFC 9368 on plain lists, with no packets and no state: an oracle for lib/negotiation. It reads
// the simulation's scenarios, and so shares its namespace and lib/'s plain types, but no logic.
#pragma once

#include "props/simulation/endpoint.h"

namespace quicvet::simulation {

// The first of `preferred` that `listed` has and that is not reserved.
std::optional<Version> favourite(const Versions& preferred, const Versions& listed);

// The code for a failed negotiation.
ErrorCode negotiation_code(std::optional<Profile> profile);

// A client's Available Versions when it attempts `chosen`.
Versions offer_of(const Scenario& scenario, Version chosen);

// What the server picks for a first flight in `chosen` with that offer; nothing means a VN packet.
std::optional<Version> pick_of(const Scenario& scenario, const ServerSetup& server, Version chosen,
                               const Versions& offer);

struct Information {
  Version chosen;
  Versions available;
};

// Nothing if the value's length is wrong.
std::optional<Information> split_information(Bytes value);

// The codes with which a server must close for this value in a first flight in `in_use`; none if it
// is in order. A value can break two rules at once; the first code is that of parsing.
std::vector<ErrorCode> objections_to(Bytes value, Version in_use, std::optional<Profile> profile);

enum class Objection : std::uint8_t {
  none,
  missing,
  not_offered,
  not_in_use,
  empty_list,
  lists_original,
  other_choice
};

// Why a client that attempted `attempted`, and saw `in_use` in the server's headers, closes on
// hearing `heard`; and so how it ends.
Objection client_objection(const Scenario& scenario, bool reacted, Version attempted,
                           Version in_use, const std::optional<Information>& heard);
Outcome client_verdict(const Scenario& scenario, bool reacted, Version attempted, Version in_use,
                       const std::optional<Information>& heard);

// How the client ends if the network is honest, but for one VN packet that may come first.
Outcome predict(const Scenario& scenario, const Versions& forged = {});

// The one kind of honest handshake that fails during a roll-out: after a VN packet the client
// attempted one version, and the server switched to another.
bool roll_out_closes(const ClientSetup& client, const RollOut& roll_out, Version attempted,
                     Version negotiated);

}  // namespace quicvet::simulation
