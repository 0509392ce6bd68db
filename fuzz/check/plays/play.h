// Carries cases out against a running server or client, and calls the judges on the way. A case
// that is not for the subject's role does nothing. In a control, each leaves out its one point.
#pragma once

#include "fuzz/check/cases/connection_cases.h"
#include "fuzz/check/cases/key_update.h"
#include "fuzz/check/judges/address_validation.h"
#include "fuzz/check/judges/contents.h"
#include "fuzz/check/judges/parameters.h"
#include "fuzz/check/judges/reactions.h"
#include "fuzz/check/judges/resumption.h"
#include "fuzz/check/judges/sent.h"
#include "fuzz/check/judges/tls.h"
#include "fuzz/check/player/session.h"

namespace quicvet::check {

// The parts of a HandshakeCase. Every route has been fitted to the subject.
void play(Session& session, const Route& route, const Undisturbed& nothing);
void play(Session& session, const Route& route, const ForgedVersionNegotiation& forged);
void play(Session& session, const Route& route, const ForgedRetry& forged);
void play(Session& session, const Route& route, const InjectedPacket& injected);
void play(Session& session, const Route& route, const CorruptInitial& corrupt);
void play(Session& session, const Route& route, const ParameterEdit& edit);
void play(Session& session, const Route& route, const Resumption& second);
void play(Session& session, const Route& route, const TokenReuse& reuse);

void play(Session& session, const KeyUpdateCase& one);
void play(Session& session, const FramesCase& one);
void play(Session& session, const DeliveryCase& one);
void play(Session& session, const ConnectionCase& one);
void play(Session& session, const TlsCase& one);
void play(Session& session, const TransportCase& one);
// A datagram for a server, of no connection.
void play_datagram(Session& session, Bytes datagram);

// What the plays share.

Buffer reserved_version_datagram(Bytes id);
// The answer to a reserved version, as a view of `answer`; empty if none comes.
Bytes draw_negotiation(Session& session, Buffer& answer);
// Finishes the handshake, where `rule` says that it must succeed.
bool expect_finish(Session& session, const Rule& rule, std::string_view after = {});
// Waits until the subject closes, or has shown that it goes on. Throws Inconclusive on silence.
void await_verdict(Session& session, PacketType level);
// The same after an odd packet. An Initial may also be discarded (RFC 9000 section 11.1): false.
bool await_verdict(Session& session, const PlaintextPacket& odd);
// As large as a datagram with an Initial must be, with the padding before its frames.
Buffer seal_to_size(PlaintextPacket& packet);
// Opens a connection whose TLS is adjusted, unless it is a control.
void open_adjusted(Session& session, const Route& route, const TlsAdjustment& adjust);
// Waits until the subject closes or has completed, where `rule` says that it must close.
void expect_refusal(Session& session, const Rule& rule, std::string_view what,
                    std::optional<ErrorCode> code);
// The same for these frames in a packet of `level`, which the connection has reached.
void expect_close(Session& session, PacketType level, const Buffer& frames, const Rule& rule,
                  std::string_view what, std::optional<ErrorCode> code);
// A handshake that `rule` says must complete, in which all that the subject sends is judged.
void judge_handshake(Session& session, const Route& route, Opening opening, const Rule& rule);

// Makes a connection, and returns what resumes it. Throws Inconclusive if there is no ticket.
TlsAdjustment fetch_ticket(Session& session, const Route& route, const TlsAdjustment& adjust = {});
// The cases with early data.
void reject_early_data(Session& session, const Route& route);
void replay_early_data(Session& session, const Route& route);

}  // namespace quicvet::check
