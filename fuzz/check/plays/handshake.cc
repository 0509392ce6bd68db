// Whole handshakes: undisturbed, sent in unusual ways, and with edited transport parameters.
#include "fuzz/check/judges/sent.h"
#include "fuzz/check/judges/server_answers.h"
#include "fuzz/check/plays/play.h"

namespace quicvet::check {
namespace {

// Of a program's settings, quicvet knows no more than what the program itself sends.
EndConfig config_as_sent(Session& session) {
  const Role role = session.subject;
  const Buffer list = parameters_of(session.exchange(), role);
  EndConfig config{.role = role};
  if (const auto sent = wire::parse_transport_parameters(list, role)) {
    const auto read =
        sent->version_information(session.survey.stack.profile.value_or(Profile::rfc9368));
    if (const auto found = read.value_or(std::nullopt))
      config.versions = found->available.to_vector();
  }
  std::erase_if(config.versions, is_reserved);
  config.fully_deployed = config.versions;
  return config;
}

void judge_own_parameters(Session& session) {
  const Capabilities& stack = session.survey.stack;
  // An adapter's server is not told of the VN packet that another instance would have sent.
  const bool has_negotiated =
      session.route.has(Route::negotiates) && session.subject == Role::client;
  judge_sent_parameters(session.of_sent, session.exchange(), {stack, stack},
                        session.endpoint() ? session.endpoint()->config : config_as_sent(session),
                        has_negotiated);
}

// Returns the list with wide IDs and lengths, and with one more parameter that has no value.
Buffer widened(const Buffer& list, std::uint8_t width) {
  constexpr std::uint64_t kDisableActiveMigration = 0x0c;
  const Buffer longer = joined(list, encode_parameter({kDisableActiveMigration, {}}));
  return written([&](wire::Writer& writer) {
    for (wire::Reader reader(longer); auto one = wire::parse_transport_parameter(reader);) {
      one->id.width = std::max(one->id.width, width);
      one->length_width = width;
      write(writer, *one);
    }
  });
}

// Only of an adapter's end is it known what it prefers, and that no application has a say.
Demand demand_of_subject(Session& session, const EditedList& edited) {
  const Survey& survey = session.survey;
  const End* const endpoint = session.endpoint();
  const bool is_known = endpoint && (session.subject == Role::server ||
                                     endpoint->config.versions == session.route.client().versions);
  return is_known
             ? demand_in_handshake(edited, session.route, survey.stack.profile)
             : demand_of_program(edited, session.route, survey.stack.profile, survey.preferences);
}

void judge_server_handshake(Session& session) {
  const Peer& peer = session.peer();
  if (!peer.first_retry.empty()) {
    judge_retry(session.of_sent, peer.first_retry,
                {.version = peer.attempt.original->number,
                 .dcid = {peer.attempt.first_id},
                 .scid = {peer.attempt.own_id}});
  }
  judge_own_parameters(session);
  std::vector<Version> offered{session.route.chosen->number};
  if (session.route.partner) offered.push_back(session.route.partner->number);
  judge_sent_handshake(session.of_sent, peer.exchange, Role::server, offered);
}

}  // namespace

void judge_handshake(Session& session, Opening opening, const Rule& rule) {
  const Route route = session.route;
  session.begin(route, std::move(opening));
  const Peer& peer = session.peer();
  const bool is_client = session.subject == Role::client;
  if (is_client && peer.attempt.original) {
    judge_first_id(session.of_sent, *peer.exchange.last(Role::client, PacketType::initial));
    judge_client_hello(session.of_sent, peer.attempt.original->number, peer.hello());
  }
  session.take_detours();
  if (is_client) judge_own_parameters(session);
  if (route.has(Route::negotiates))
    judge_hello_after_negotiation(session.of_sent, route.chosen->number, peer.hello());
  session.answer();
  const auto judge_sent = [&] {
    for (const PacketType level : {PacketType::initial, PacketType::handshake}) {
      judge_sent_tls(session.of_sent, peer.exchange, session.subject, level);
    }
    if (!is_client) return judge_server_handshake(session);
    judge_client_address(session.of_sent, session.has_moved());
    judge_sent_handshake(session.of_sent, peer.exchange, Role::client,
                         {peer.attempt.in_use->number});
  };
  try {
    if (expect_finish(session, rule) && !is_client) {
      session.pause(0.1, [&] { return !peer.tls->ticket.empty(); });
    }
  } catch (const Inconclusive&) {
    judge_sent();
    throw;
  }
  judge_sent();
}

// Here the route is what is odd.
void play(Session& session, const Undisturbed& /*nothing*/) {
  if (session.is_control) session.route = session.survey.plainest();
  judge_handshake(session, {}, kHandshakeCompletes);
}

void play(Session& session, const DeliveryCase& one) {
  if (one.variation != DeliveryCase::Variation::parameter_width) {
    play(session, {Open{text(one.name(), " ", one.amount), {.manner = one.manner()}},
                   Completes{kLegalPacketsAccepted}});
    return;
  }
  const auto widen = [&](TlsSetup& tls) {
    for (TlsExtension& list : tls.extensions) list.data = widened(list.data, one.width());
  };
  session.open(session.route, {.adjust_tls = widen});
  if (session.finish()) session.answers_ping(PacketType::one_rtt);
  judge_reaction(session.trial, {Demand::accept}, peer_of(session.subject), session.exchange());
}

void play(Session& session, const ParameterEdit& edit) {
  const Route route = session.route;
  constexpr std::size_t kPiece = 150;
  const Role sender = peer_of(session.subject);
  const bool is_in_pieces = edit.splits || edit.reverses;
  Opening opening{.manner = {.own_id_size = edit.empty_id ? 0 : Manner().own_id_size,
                             .frame_size = is_in_pieces ? kPiece : Manner().frame_size,
                             .reverses_frames = edit.reverses,
                             .has_frame_a_packet = edit.splits},
                  .edit = edit};
  session.trial.set_context(text(route.describe(), ", a ", sender, " with ", describe(edit)));
  session.open(route, opening);
  if (!session.edited) return await_verdict(session, PacketType::one_rtt);

  const Demand demand = demand_of_subject(session, *session.edited);
  if (demand.kind != Demand::accept && demand.kind != Demand::either) {
    await_verdict(session, PacketType::one_rtt);
    return judge_reaction(session.trial, demand, sender, session.state().close_code());
  }
  if (session.finish()) session.answers_ping(PacketType::one_rtt);
  if (is_in_pieces && sender == Role::client && is_reserved_parameter(edit.parameter.id) &&
      demand.kind == Demand::accept &&
      !judge_reassembly(session.trial, session.exchange(), edit.reverses)) {
    return;
  }
  judge_reaction(session.trial, demand, sender, session.exchange());
}

}  // namespace quicvet::check
