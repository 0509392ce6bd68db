// VN and Retry packets that reach a client before its server's answer does.
#include "fuzz/check/judges/unauthenticated.h"
#include "fuzz/check/subjects/ends/play.h"
#include "lib/crypto/retry.h"

namespace quicvet::check {
namespace {

// Lets the server answer `flight`, and gives the client its Initial. Returns the whole answer.
Flight deliver_first_initial(Network& network, const Flight& flight) {
  network.give(Role::server, flight);
  const Flight answer = network.take(Role::server);
  return network.give_server_initial() ? answer : Flight();
}

// What the client sends from the packet's arrival until it has retransmitted once.
Flight reaction_to(Network& network, const Arrival& arrival) {
  constexpr std::chrono::milliseconds kProbeTimeout{1100};
  Flight flight = network.provoke(Role::client, arrival.packet, arrival.words);
  network.wait(kProbeTimeout);
  for (Buffer& again : network.take(Role::client)) flight.push_back(std::move(again));
  return flight;
}

// `held` is the server's answer if the packet came after its Initial, else the client's flight.
void go_on_after_discard(Network& network, const Arrival& arrival, bool was_late,
                         const Flight& held, const Flight& since) {
  network.give(was_late ? Role::client : Role::server, held);
  network.give(Role::server, since);
  network.expect_finish(kDiscardedIsHarmless, "after " + arrival.words);
}

Buffer forge(const ForgedVersionNegotiation& forged, wire::LongHeader question,
             const EndConfig& client) {
  using enum ForgedVersionNegotiation::Flaw;
  constexpr Version kUnknownVersion{0x12345678};
  std::vector<Version> list(forged.reserved_versions, Version{0x5a6a7a8a});
  list.push_back(kUnknownVersion);
  for (const Version own : client.versions) {
    const bool is_new = own != question.version && own != client.original;
    if (forged.lists_supported && forged.flaw != after_initial && is_new) list.back() = own;
  }
  const Buffer stranger = counting(8, 0xe0);
  if (forged.flaw == empty_list) list.clear();
  if (forged.flaw == lists_original) list.push_back(client.original);
  if (forged.flaw == wrong_source_id) question.dcid = {stranger};
  if (forged.flaw == wrong_destination_id) question.scid = {stranger};
  Buffer rest = version_bytes(list);
  if (forged.flaw == cut_list) rest.push_back(0);
  return wire::encode(wire::LongHeader{static_cast<std::uint8_t>(forged.unused_bits | 0x80),
                                       kNegotiationVersion, question.scid, question.dcid, rest})
      .value();
}

Buffer forge(const ForgedRetry& forged, const Network& network, const SentPacket& hello) {
  using enum ForgedRetry::Flaw;
  const Buffer id = forged.flaw == same_id ? hello.dcid : counting(forged.id_size, 0x90);
  const bool has_token = forged.flaw != no_token && forged.flaw != cut_short;
  const Buffer token = counting(has_token ? forged.token_size : 0, 0x70);
  const VersionSpec& spec = forged.flaw == other_version ? network.stacks.client.other_version(
                                                               *hello.spec, forged.other_version)
                                                         : *hello.spec;
  const Buffer& covered = forged.flaw == after_initial && forged.tag_covers_server_id
                              ? network.exchange.last(Role::server, PacketType::initial)->scid
                              : hello.dcid;
  Buffer packet = written([&](wire::Writer& writer) {
    crypto::write_retry(spec, {covered}, {{hello.scid}, {id}, token, forged.unused_bits}, writer)
        .value();
  });
  if (forged.flaw == cut_short) packet.pop_back();
  return forged.flaw == wrong_tag ? with_wrong_tag(packet) : packet;
}

}  // namespace

void play(Network& network, const ForgedVersionNegotiation& forged) {
  const bool is_late = forged.flaw == ForgedVersionNegotiation::Flaw::after_initial;
  const bool waits = is_late || forged.after_detours;
  Flight held = waits ? network.hold_first_flight() : network.take(Role::client);
  const Buffer first = held.empty() ? Buffer() : held[0];
  const auto question = wire::parse_long_header(first);
  if (is_late) held = deliver_first_initial(network, held);
  if (!question || held.empty()) return;
  // The flaws are judged on a first VN packet, where no other reason to ignore it applies.
  const bool had_detour = waits && (network.route.flags & (Route::retry | Route::negotiates)) != 0;
  if (had_detour && !is_late && forged.flaw != ForgedVersionNegotiation::Flaw::none) return;

  const EndConfig& client = network.config(Role::client);
  const Arrival arrival = negotiation_arrives(network.exchange, forge(forged, *question, client));
  const Flight since = reaction_to(network, arrival);
  if (judge_after_negotiation(network.trial, network.exchange, arrival, network.stacks.client,
                              client)) {
    go_on_after_discard(network, arrival, is_late, held, since);
  }
}

void play(Network& network, const ForgedRetry& forged) {
  const bool is_late = forged.flaw == ForgedRetry::Flaw::after_initial;
  const bool waits = is_late || forged.after_detours || network.route.has(Route::negotiates);
  Flight held = waits ? network.hold_first_flight() : network.take(Role::client);
  const SentPacket* const hello = network.exchange.last_crypto(Role::client, PacketType::initial);
  if (is_late) held = deliver_first_initial(network, held);
  if (!hello || held.empty()) return;

  const Arrival arrival = retry_arrives(network.exchange, forge(forged, network, *hello));
  const Flight since = reaction_to(network, arrival);
  if (judge_after_retry(network.trial, network.exchange, arrival)) {
    go_on_after_discard(network, arrival, is_late, held, since);
  }
}

}  // namespace quicvet::check
