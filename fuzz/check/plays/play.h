// The cases that are no rows of a table. Each is played on the session's route, against the end
// that the session tests, and calls the judges on the way.
#pragma once

#include "fuzz/check/cases/datagrams.h"
#include "fuzz/check/cases/key_update.h"
#include "fuzz/check/judges/address_validation.h"
#include "fuzz/check/judges/contents.h"
#include "fuzz/check/judges/parameters.h"
#include "fuzz/check/judges/reactions.h"
#include "fuzz/check/judges/resumption.h"
#include "fuzz/check/judges/sent.h"
#include "fuzz/check/judges/tls.h"
#include "fuzz/check/plays/rows.h"

namespace quicvet::check {

// The parts of a HandshakeCase.
void play(Session& session, const Undisturbed& nothing);
void play(Session& session, const ForgedVersionNegotiation& forged);
void play(Session& session, const ForgedRetry& forged);
void play(Session& session, const InjectedPacket& injected);
void play(Session& session, const CorruptInitial& corrupt);
void play(Session& session, const ParameterEdit& edit);
void play(Session& session, const Resumption& second);
void play(Session& session, const TokenReuse& reuse);
void play(Session& session, const ConnectionFault& fault);
void play(Session& session, const PacketWithTrailer& odd);

void play(Session& session, const KeyUpdateCase& one);
void play(Session& session, const FramesCase& one);
void play(Session& session, const DeliveryCase& one);

// A datagram for a running server, of no connection.
void play_datagram(Session& session, Bytes datagram);
Buffer reserved_version_datagram(Bytes id);
// The answer to a reserved version, as a view of `answer`; empty if none comes.
Bytes draw_negotiation(Session& session, Buffer& answer);

// A handshake that `rule` says must complete, in which all that the subject sends is judged.
void judge_handshake(Session& session, Opening opening, const Rule& rule);

// Whether the server has a use for the transport parameters extension of other versions. It must
// ignore only an extension that it does not know (RFC 8446 section 4.1.2).
bool knows_other_extension(const Given& given);

// The code of the rows with early data.
void send_early_crypto(Session& session, const Given& given);
void reject_early_data(Session& session, const Given& given);
void replay_early_data(Session& session, const Given& given);

}  // namespace quicvet::check
