// VN and Retry packets that reach a client before its server's answer does.
#include "fuzz/adapters/endpoints/probes.h"
#include "lib/crypto/retry.h"
#include "lib/wire/version_negotiation.h"

namespace quicvet::adapters {
namespace {

const Rule kEmptyNegotiation("stack.vn-empty-ignored");
const Rule kCutNegotiation("stack.vn-cut-ignored");
const Rule kStrangersNegotiation("stack.vn-wrong-ids-ignored");
const Rule kOriginalListed("stack.vn-with-original-ignored");
// RFC 9000 section 6.3 can be read as telling a client to pass over reserved versions in a list.
const Rule kReservedListed("stack.vn-with-reserved-original");
const Rule kNegotiationAfterRetry("stack.vn-after-retry-ignored");
const Rule kLateNegotiation("stack.vn-late-ignored");
const Rule kNegotiationFollowed("stack.vn-followed");
const Rule kInvalidRetry("stack.retry-invalid-ignored");
const Rule kSameIdRetry("stack.retry-same-id-ignored");
const Rule kLateRetry("stack.retry-late-ignored");
const Rule kRetryFollowed("stack.retry-followed");

constexpr Version kUnknownVersion{0x12345678};
constexpr std::chrono::milliseconds kProbeTimeout{1100};

// Lets the server answer `flight`, and gives the client its first Initial. Returns the whole
// answer.
Flight deliver_first_initial(Bench& bench, const Flight& flight) {
  bench.give(Role::server, flight);
  Flight answer = bench.take(Role::server);
  const Sent* const initial = bench.tap.last_crypto(Role::server, PacketType::initial);
  if (!initial) return {};
  bench.give(Role::client, seal(*initial, 1200), "the server's Initial alone");
  return answer;
}

// What the client sends from `packet` until it has retransmitted once.
Flight reaction_to(Bench& bench, Bytes packet, std::string_view what) {
  Flight flight = bench.provoke(Role::client, packet, what);
  bench.wait(kProbeTimeout);
  for (Buffer& again : bench.take(Role::client)) flight.push_back(std::move(again));
  return flight;
}

void go_on_after_discard(Bench& bench, Role receiver, const Flight& held, const Flight& since,
                         const std::string& what) {
  bench.give(receiver, held);
  bench.give(Role::server, since);
  bench.expect_finish(kDiscardedIsHarmless, "after " + what);
}

enum class NegotiationFlaw : std::uint8_t {
  none,
  empty_list,
  cut_list,
  wrong_source,
  wrong_destination,
  lists_original,
  after_initial,
};
constexpr std::size_t kNegotiationFlaws = 7;

struct Forged {
  Buffer packet;
  std::string what;
  const Rule* rule = nullptr;  // That has the client ignore it.
};

Forged forge_negotiation(NegotiationFlaw flaw, wire::LongHeader question, std::vector<Version> list,
                         std::uint8_t unused_bits, Version original) {
  const Buffer stranger = counting(8, 0xe0);
  Forged forged{.what = text("a VN packet that lists ", list.back())};
  const auto mark = [&](const Rule& rule, std::string_view how) {
    forged = {{}, text("a VN packet ", how), &rule};
  };
  switch (flaw) {
    case NegotiationFlaw::empty_list:
      list.clear();
      mark(kEmptyNegotiation, "that lists nothing");
      break;
    case NegotiationFlaw::cut_list: mark(kCutNegotiation, "whose list is cut short"); break;
    case NegotiationFlaw::wrong_source:
      question.dcid = {stranger};
      mark(kStrangersNegotiation, "with a wrong Source ID");
      break;
    case NegotiationFlaw::wrong_destination:
      question.scid = {stranger};
      mark(kStrangersNegotiation, "with a wrong Destination ID");
      break;
    case NegotiationFlaw::lists_original:
      list.push_back(original);
      mark(is_reserved(original) ? kReservedListed : kOriginalListed,
           text("that lists the Original Version ", original));
      break;
    case NegotiationFlaw::after_initial: mark(kLateNegotiation, "after an Initial"); break;
    case NegotiationFlaw::none: break;
  }
  const wire::StoredVersionList stored(list);
  forged.packet = wire::encode(wire::LongHeader{static_cast<std::uint8_t>(unused_bits | 0x80),
                                                kNegotiationVersion, question.scid, question.dcid,
                                                stored.view().bytes()})
                      .value();
  if (flaw == NegotiationFlaw::cut_list) forged.packet.push_back(0);
  return forged;
}

// Input: the flaw; flags (1: list a version that the client speaks, 2: wait for the server's VN
// packet and Retry first); how many reserved versions to add; the packet's unused bits.
void run_forged_negotiation(Bench& bench, rules::Input& input) {
  const auto flaw = static_cast<NegotiationFlaw>(input.u8() % kNegotiationFlaws);
  const std::uint8_t flags = input.u8();
  const bool is_late = flaw == NegotiationFlaw::after_initial;
  const bool waits = is_late || (flags & 2) != 0;
  Flight held = waits ? bench.hold_first_flight() : bench.take(Role::client);
  const Buffer first = held.empty() ? Buffer() : held[0];
  const auto question = wire::parse_long_header(first);
  if (is_late) held = deliver_first_initial(bench, held);
  if (!question || held.empty()) return;

  std::vector<Version> list(input.u8() % 40U, Version{0x5a6a7a8a});
  list.push_back(kUnknownVersion);
  Peer& client = bench.end(Role::client);
  for (const Version own : client.config().versions) {
    const bool is_new = own != question->version && own != bench.setup.original;
    if ((flags & 1) && !is_late && is_new) list.back() = own;
  }
  Forged forged = forge_negotiation(flaw, *question, list, input.u8() ^ 0x40, bench.setup.original);
  const bool had_retry = waits && bench.setup.has(Setup::retry);
  if (!is_late && (had_retry || (waits && bench.setup.has(Setup::negotiates)))) {
    // The flaws are judged on a first VN packet, where no other reason to ignore it applies.
    if (forged.rule) return;
    const bool is_second = bench.setup.has(Setup::negotiates);
    forged.what += is_second ? " after another" : " after a Retry";
    forged.rule = is_second ? &kLateNegotiation : &kNegotiationAfterRetry;
  }

  const Flight since = reaction_to(bench, forged.packet, forged.what);
  const auto next = wire::parse_long_header(since.empty() ? first : since.back());
  if (!next) return;
  if (!forged.rule) {
    const bool can_follow = list.back() != kUnknownVersion;
    bench.trial.expect(kNegotiationFollowed,
                       can_follow ? next->version == list.back() : !client.is_open(), "after ",
                       forged.what, " the client ", client.state(), " in ", next->version);
    return;
  }
  const bool starts_anew =
      !is_late && (next->version != question->version || next->dcid != question->dcid);
  if (bench.trial.expect(*forged.rule, client.is_open() && !starts_anew, "on ", forged.what,
                         " the client ", starts_anew ? "started anew" : client.state())) {
    go_on_after_discard(bench, is_late ? Role::client : Role::server, held, since, forged.what);
  }
}

Battery forged_negotiation_battery(const Subject& subject) {
  const Battery first = product(choices(kNegotiationFlaws), {{0}, {1, 20, 0x55}});
  Battery battery = product(Setup::without(subject, Setup::switches), first);
  for (Buffer& input : product(Setup::all(subject), {{0, 2}, {0, 3}})) battery.push_back(input);
  return battery;
}

enum class RetryFlaw : std::uint8_t {
  none,
  wrong_tag,
  no_token,
  other_version,
  cut_short,
  same_id,
  after_initial,
};
constexpr std::size_t kRetryFlaws = 7;

Forged forge_retry(RetryFlaw flaw, const Sent& hello, crypto::Retry retry,
                   const VersionSpec& other) {
  if (flaw == RetryFlaw::no_token || flaw == RetryFlaw::cut_short) retry.token = {};
  const VersionSpec& spec = flaw == RetryFlaw::other_version ? other : *hello.spec;
  Buffer packet = written([&](wire::Writer& writer) {
    crypto::write_retry(spec, {hello.dcid}, retry, writer).value();
  });
  switch (flaw) {
    case RetryFlaw::wrong_tag:
      return {with_bad_tag(packet), "a Retry with a wrong tag", &kInvalidRetry};
    case RetryFlaw::no_token: return {packet, "a Retry without a token", &kInvalidRetry};
    case RetryFlaw::other_version:
      return {packet, text("a Retry in ", spec.number), &kInvalidRetry};
    case RetryFlaw::cut_short:
      packet.pop_back();
      return {packet, "a Retry that is cut short", &kInvalidRetry};
    case RetryFlaw::same_id:
      return {packet, "a Retry from the client's Destination ID", &kSameIdRetry};
    case RetryFlaw::after_initial: return {packet, "a Retry after an Initial", &kLateRetry};
    case RetryFlaw::none: break;
  }
  return {packet, "a Retry"};
}

void judge_retry_followed(Bench& bench, const Sent& before, Bytes hello,
                          const crypto::Retry& retry) {
  const Sent& after = *bench.tap.last_crypto(Role::client, PacketType::initial);
  const auto expect = [&](bool holds, std::string_view otherwise) {
    return bench.trial.expect(kRetryFollowed, holds, "after a Retry the client ", otherwise);
  };
  if (!expect(same_bytes(after.token, retry.token), "did not send its token")) return;
  expect(after.spec == before.spec, "changed its version");
  expect(same_bytes(after.dcid, retry.scid.bytes) && after.secret == after.dcid,
         "did not take its ID and keys from it");
  expect(after.scid == before.scid, "changed its Source ID");
  expect(std::ranges::none_of(bench.tap.packets(),
                              [&](const Sent& one) {
                                return one.secret == after.secret && one.number <= before.number;
                              }),
         "reset its packet number");
  expect(same_bytes(bench.tap.crypto_stream(Role::client, PacketType::initial), hello),
         "changed its ClientHello");
}

// Input: the flaw; 1 to wait for the server's own Retry first; the size of the new ID; that of the
// token (two bytes); the unused bits; which other version.
void run_forged_retry(Bench& bench, rules::Input& input) {
  const auto flaw = static_cast<RetryFlaw>(input.u8() % kRetryFlaws);
  const bool is_late = flaw == RetryFlaw::after_initial;
  const bool waits = (input.u8() & 1) || is_late || bench.setup.has(Setup::negotiates);
  Flight held = waits ? bench.hold_first_flight() : bench.take(Role::client);
  const Sent* const hello = bench.tap.last_crypto(Role::client, PacketType::initial);
  const Buffer message = bench.tap.crypto_stream(Role::client, PacketType::initial);
  if (is_late) held = deliver_first_initial(bench, held);
  if (!hello || held.empty()) return;
  // The tag covers the ID that the client now sends to, where a careless one would look.
  Sent asker = *hello;
  if (is_late && input.u8() % 2)
    asker.dcid = bench.tap.last(Role::server, PacketType::initial)->scid;

  const Buffer id =
      flaw == RetryFlaw::same_id ? hello->dcid : counting(20 - input.u8() % 21U, 0x90);
  const Buffer token = counting(1 + input.u16() % 2000U, 0x70);
  const crypto::Retry retry{{hello->scid}, {id}, token, static_cast<std::uint8_t>(input.u8() % 16)};
  Forged forged = forge_retry(flaw, asker, retry,
                              other_version(bench.subject.client, *hello->spec, input.u8()));
  if (!forged.rule && !hello->token.empty())
    forged = {forged.packet, "a second Retry", &kLateRetry};

  const std::size_t sent_before = bench.tap.packets().size();
  const Flight since = reaction_to(bench, forged.packet, forged.what);
  if (bench.tap.is_blind()) return;
  if (!forged.rule) {
    // A token that leaves no room in the datagram need not be followed.
    if (token.size() <= 512) judge_retry_followed(bench, *hello, message, retry);
    return;
  }
  const auto& packets = bench.tap.packets();
  const bool follows = std::any_of(packets.begin() + static_cast<std::ptrdiff_t>(sent_before),
                                   packets.end(), [&](const Sent& one) {
                                     return one.type == PacketType::initial &&
                                            (one.secret != hello->secret || one.token == token);
                                   });
  Peer& client = bench.end(Role::client);
  if (bench.trial.expect(*forged.rule, client.is_open() && !follows, "on ", forged.what,
                         " the client ", follows ? "followed it" : client.state())) {
    go_on_after_discard(bench, is_late ? Role::client : Role::server, held, since, forged.what);
  }
}

Battery forged_retry_battery(const Subject& subject) {
  Battery tails = product(choices(kRetryFlaws), {{0, 0, 0, 15}});
  tails.insert(tails.end(), {{0, 1, 4, 0, 15},
                             {0, 0, 12, 1, 0, 0x0f},
                             {0, 0, 20},
                             {0, 0, 0, 6, 0},
                             {3, 0, 0, 0, 15, 0, 1},
                             {6, 0, 1, 0, 0, 15}});
  return product(Setup::without(subject, Setup::negotiates), tails);
}

}  // namespace

const Probe kForgedNegotiationProbe{forged_negotiation_battery, run_forged_negotiation};
const Probe kForgedRetryProbe{forged_retry_battery, run_forged_retry};

}  // namespace quicvet::adapters
