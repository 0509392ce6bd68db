// Second connections: tickets, 0-RTT and tokens, in the same version and in another.
#include "fuzz/adapters/endpoints/probes.h"
#include "lib/wire/datagram.h"

namespace quicvet::adapters {
namespace {

const Rule kClientKeepsToVersion("stack.ticket-kept-to-version");
const Rule kTicketChecked("stack.ticket-version-checked");
const Rule kEarlyDataRead("stack.zero-rtt-read");
const Rule kTokenChecked("stack.token-version-checked");
const Rule kRetryTokenChecked("stack.retry-token-version");

constexpr std::uint16_t kPreSharedKey = 41;
constexpr std::uint16_t kEarlyData = 42;

bool sent_extension(const Bench& bench, Role sender, PacketType level, std::uint16_t type) {
  return extension_of(bench.tap.crypto_stream(sender, level), type).has_value();
}

// The second connection goes straight to a version. Input: a Setup.
Setup read_direct_setup(const Subject& subject, rules::Input& input) {
  Buffer bytes{input.u8(), input.u8(), input.u8()};
  bytes[1] &= Setup::switches | Setup::retry;
  rules::Input direct(bytes);
  return Setup::read(subject, direct);
}

// Runs the handshake with early data before the server's Initial and after it.
void send_early_data(Bench& bench) {
  bench.end(Role::client).send_data();
  bench.give(Role::server, bench.take(Role::client));
  const Flight answer = bench.take(Role::server);
  if (const Sent* initial = bench.tap.last_crypto(Role::server, PacketType::initial)) {
    bench.give(Role::client, seal(*initial, wire::kMinInitialDatagramSize),
               "the server's Initial alone");
    bench.end(Role::client).send_data();
    bench.give(Role::server, bench.take(Role::client));
  }
  bench.give(Role::client, answer);
}

// Input: the second connection's Setup; 1 to make the client misuse its ticket.
void run_resumption(Bench& first, rules::Input& input) {
  if (!first.subject.client.has(QUICVET_RESUMES) || !first.finish()) return;
  if (!first.tap.last_crypto(Role::server, PacketType::one_rtt)) return;  // There is no ticket.
  const Version issued{first.end(Role::client).outcome().version};
  Setup setup = read_direct_setup(first.subject, input);
  setup.cipher_suite = first.setup.cipher_suite;
  PeerConfig config = setup.client();
  config.resume = &first.end(Role::client);
  config.misuse_ticket = input.u8() % 2 == 1;
  first.trial.set_context(text(setup.describe(), ", resuming a connection in ", issued));
  Bench bench(first.subject, setup, first.trial, config);
  if (!bench) return;

  send_early_data(bench);
  if (!bench.expect_finish(kHandshakeCompletes) || bench.tap.is_blind()) return;
  const bool offers = sent_extension(bench, Role::client, PacketType::initial, kPreSharedKey);
  const Version negotiated{bench.end(Role::client).outcome().version};
  if (setup.original != issued && !config.misuse_ticket) {
    bench.trial.expect(kClientKeepsToVersion, !offers && bench.tap.packets().front().token.empty(),
                       "the client used its ", offers ? "ticket" : "token");
  } else if (setup.original != issued && negotiated != issued && offers) {
    bench.trial.expect(kTicketChecked,
                       !sent_extension(bench, Role::server, PacketType::initial, kPreSharedKey),
                       "the server accepted the ticket");
  }
  const Sent* const early = bench.tap.last(Role::client, PacketType::zero_rtt);
  if (early && !setup.has(Setup::retry) &&
      sent_extension(bench, Role::server, PacketType::handshake, kEarlyData)) {
    bench.trial.expect(kEarlyDataRead, bench.tap.acknowledgment_of(*early) != nullptr,
                       "the server did not acknowledge a 0-RTT packet");
  }
}

Battery resumption_battery(const Subject& subject) {
  return product(product(Setup::without(subject, Setup::retry | Setup::negotiates),
                         Setup::without(subject, Setup::negotiates)),
                 choices(2));
}

// Whether a server that demands an address check goes on with a new client that brings `token`.
// Nothing if that cannot be told.
std::optional<bool> admits(const Bench& first, const VersionSpec& spec, const Buffer& token,
                           const Buffer& dcid) {
  Bench bench(first.subject, {.chosen = &spec, .original = spec.number, .flags = Setup::retry},
              first.trial);
  if (!bench) return std::nullopt;
  bench.take(Role::client);
  for (const Sent& real : std::deque(bench.tap.packets())) {
    Plain packet = real;
    packet.token = token;
    if (!dcid.empty()) packet.secret = packet.dcid = dcid;
    bench.provoke(Role::server, seal(packet, wire::kMinInitialDatagramSize),
                  text("an Initial in ", spec.number, " with that token"));
  }
  if (bench.tap.is_blind()) return std::nullopt;
  return bench.tap.last_crypto(Role::server, PacketType::initial) != nullptr;
}

// Input: which other version.
void run_token(Bench& first, rules::Input& input) {
  if (!first.finish()) return;
  const std::uint8_t choice = input.u8();
  const auto judge = [&](const Rule& rule, const VersionSpec& issued, const Buffer& token,
                         const Buffer& dcid) {
    const VersionSpec& other = other_version(first.subject.server, issued, choice);
    if (!first.subject.client.speaks(other.number) || !first.subject.server.speaks(other.number))
      return;
    // A server that takes the token in no version proves nothing.
    const auto admitted = admits(first, other, token, dcid);
    if (admitted && (*admitted || admits(first, issued, token, dcid).value_or(false))) {
      first.trial.expect(rule, !*admitted, "the server took a token of ", issued.number, " in ",
                         other.number);
    }
  };
  for (const Sent& packet : first.tap.packets()) {
    if (packet.frames.new_token.empty()) continue;
    judge(kTokenChecked, *packet.spec, packet.frames.new_token, {});
    break;
  }
  const Sent* const hello = first.tap.last_crypto(Role::client, PacketType::initial);
  if (hello && !hello->token.empty())
    judge(kRetryTokenChecked, *hello->spec, hello->token, hello->secret);
}

Battery token_battery(const Subject& subject) {
  return product(Setup::without(subject, Setup::negotiates), choices(2));
}

}  // namespace

const Probe kResumptionProbe{resumption_battery, run_resumption};
const Probe kTokenProbe{token_battery, run_token};

}  // namespace quicvet::adapters
