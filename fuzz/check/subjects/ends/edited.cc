// Handshakes with a peer whose transport parameters are edited.
#include "fuzz/check/cases/tls_messages.h"
#include "fuzz/check/judges/parameters.h"
#include "fuzz/check/subjects/ends/play.h"
#include "fuzz/check/subjects/ends/relay.h"

namespace quicvet::check {
namespace {

void play_edit(Network& network, Role sender, const ParameterEdit& edit) {
  EditedList edited{sender};
  Tampering tampering{.sender = sender, .reverses = edit.reverses};
  if (edit.splits) tampering.piece = 150;
  if (edit.empty_id) tampering.edit_packet = [](PlaintextPacket& packet) { packet.scid.clear(); };
  tampering.edit_message = [&](Bytes message, Bytes sent, const VersionSpec& spec) {
    if (edited.genuine.empty())
      network.trial.set_context(
          text(network.route.describe(), ", a ", sender, " with ", describe(edit)));
    edited = {sender, spec.number, edit.parameter.id, to_buffer(sent)};
    if (edit.empty_id) {
      edited.genuine = joined(without_parameter(sent, wire::kInitialScidParameter),
                              encode_parameter({wire::kInitialScidParameter, {}}));
    }
    edited.list = edited_list(edited.genuine, edit);
    return with_extension(message, spec.transport_parameters_extension, edited.list);
  };
  if (!play_tampered(network, tampering)) return;

  const Demand demand =
      demand_in_handshake(edited, network.route, network.stacks.of(peer_of(sender)).profile);
  if (sender == Role::client && (edit.splits || edit.reverses) &&
      is_reserved_parameter(edit.parameter.id) && demand.kind == Demand::accept &&
      !judge_reassembly(network.trial, network.exchange, edit.reverses)) {
    return;
  }
  judge_reaction(network.trial, demand, sender, network.exchange);
}

}  // namespace

void play(Network& network, const EditedClientParameters& edit) {
  // A Retry token may be bound to the client's ID.
  if (!edit.empty_id || !network.route.has(Route::retry)) play_edit(network, Role::client, edit);
}

void play(Network& network, const EditedServerParameters& edit) {
  play_edit(network, Role::server, edit);
}

}  // namespace quicvet::check
