// Carries cases out between two ends, and calls the judges on the way.
#pragma once

#include "fuzz/check/cases/handshake.h"
#include "fuzz/check/cases/key_update.h"
#include "fuzz/check/subjects/ends/network.h"
#include "props/simulation/scenario.h"

namespace quicvet::check {

void play(const EndFactory& factory, const HandshakeCase& one, Trial& trial);
void play(const EndFactory& factory, const KeyUpdateCase& one, Trial& trial);
void play(const EndFactory& factory, const simulation::Scenario& scenario, Trial& trial);
// A datagram for a server that accepts all its versions, and has no connection.
void play_first_datagram(const EndFactory& factory, Bytes datagram, Trial& trial);

// The parts of a HandshakeCase, on a network where nothing has been sent yet.
void play(Network& network, const Undisturbed& nothing);
void play(Network& network, const ForgedVersionNegotiation& forged);
void play(Network& network, const ForgedRetry& forged);
void play(Network& network, const InjectedPacket& injected);
void play(Network& network, const CorruptInitial& corrupt);
void play(Network& network, const EditedClientParameters& edit);
void play(Network& network, const EditedServerParameters& edit);
void play(Network& first, const Resumption& second);
void play(Network& first, const TokenReuse& reuse);
void play(Network& network, const ConnectionFault& fault);
void play(Network& network, const PacketWithTrailer& odd);

// What the plays share.

void judge_all_sent_tls(Network& network);
// A PING in the name of `real`'s sender, numbered well above the real packets. Nothing for null.
std::optional<PlaintextPacket> ping_after(const PlaintextPacket* real);
// Takes `receiver` to where it has the keys of `level`. Returns such a PING for it.
std::optional<PlaintextPacket> reach_middle(Network& network, Role receiver, PacketType level);
// Sends `packet`, which `rule` has its receiver acknowledge. Returns whether it did.
bool expect_taken(Network& network, const PlaintextPacket& packet, const Rule& rule,
                  std::string_view how);

}  // namespace quicvet::check
