// The handshake target, and its first probe: a handshake that nothing disturbs.
#include "fuzz/adapters/endpoints/probes.h"
#include "lib/wire/tls.h"
#include "lib/wire/transport_parameters.h"

namespace quicvet::adapters {
namespace {

const Rule kParametersExtension("stack.parameters-extension");
const Rule kParametersSent("stack.parameters-sent");
const Rule kInformationSent("stack.version-information-sent");

// By their number in an input. Append only.
constexpr std::array kProbes{
    &kUndisturbedProbe, &kForgedNegotiationProbe, &kForgedRetryProbe,      &kSealedPacketProbe,
    &kNoiseProbe,       &kClientParametersProbe,  &kServerParametersProbe, &kResumptionProbe,
    &kTokenProbe};

void judge_sent_information(Bench& bench, const wire::TransportParameters& parameters,
                            const VersionSpec& in_use) {
  const Role sender = parameters.sender;
  const auto profile = bench.subject.of(sender).profile();
  if (!profile && !in_use.requires_version_information) return;
  const auto read = parameters.version_information(profile.value_or(Profile::rfc9368));
  const auto sent = read.value_or(std::nullopt);
  // A server may keep quiet towards a client that did, and either may in a version that does not
  // call for the parameter.
  const bool may_omit = !in_use.requires_version_information && !bench.setup.has(Setup::negotiates);
  if (read && !sent && (may_omit || bench.subject.client.profile() != profile)) return;
  const bool is_valid = bench.trial.expect(kInformationSent, sent.has_value(), "the ", sender,
                                           " sent none, or one that does not parse");
  if (!is_valid || !sent) return;
  bench.trial.check(kInformationSent.expect_equal(text("the ", sender, "'s Chosen Version"),
                                                  in_use.number, sent->chosen));
  std::vector<Version> listed = sent->available.to_vector();
  std::erase_if(listed, is_reserved);
  const PeerConfig& config = bench.end(sender).config();
  const bool is_right =
      sender == Role::server
          ? std::ranges::is_permutation(listed, config.fully_deployed)
          : holds(listed, in_use.number) && std::ranges::all_of(listed, [&](Version one) {
              return holds(config.versions, one);
            });
  bench.trial.expect(kInformationSent, is_right, "the ", sender, " lists ", listed, " and has ",
                     config.versions);
}

void judge_sent_parameters(Bench& bench, Role sender) {
  const PacketType level = sender == Role::client ? PacketType::initial : PacketType::handshake;
  const Sent* const carrier = bench.tap.last_crypto(sender, level);
  const Buffer stream = bench.tap.crypto_stream(sender, level);
  if (!carrier || !extensions_of(stream)) return;
  const std::uint16_t type = carrier->spec->transport_parameters_extension;
  const auto list = extension_of(stream, type);
  bench.trial.expect(kParametersExtension, list.has_value(), "the ", sender, " sent no extension ",
                     hex_number(type), " in ", carrier->spec->number);
  if (!list) return;
  const auto parameters = wire::parse_transport_parameters(*list, sender);
  if (!bench.trial.expect(kParametersSent, parameters.has_value(), "the ", sender,
                          "'s transport parameters are invalid")) {
    return;
  }
  bool ids_match = parameters->initial_scid == ConnectionId{carrier->scid};
  if (sender == Role::server) {
    const Sent& hello = *bench.tap.last_crypto(Role::client, PacketType::initial);
    const Sent& first = *std::ranges::find(bench.tap.packets(), hello.spec, &Sent::spec);
    const bool retried = hello.secret != first.secret;
    ids_match = ids_match && parameters->original_dcid == ConnectionId{first.secret} &&
                parameters->retry_scid ==
                    (retried ? std::optional(ConnectionId{hello.secret}) : std::nullopt);
  }
  bench.trial.expect(kParametersSent, ids_match, "the ", sender,
                     "'s connection ID parameters are not those of the packets");
  judge_sent_information(bench, *parameters, *carrier->spec);
}

void run_undisturbed(Bench& bench, rules::Input& /*input*/) {
  bench.give(Role::server, bench.hold_first_flight());
  const bool finished = bench.expect_finish(kHandshakeCompletes);
  if (bench.tap.is_blind() || !bench.tap.last_crypto(Role::client, PacketType::initial)) return;
  for (const Role sender : {Role::client, Role::server}) {
    judge_sent_parameters(bench, sender);
    if (finished) bench.end(sender).send_data();
  }
  if (finished) bench.expect_finish(kHandshakeCompletes, "after data both ways");
}

Battery undisturbed_battery(const Subject& subject) {
  Battery battery = Setup::all(subject);
  for (Buffer setup : Setup::without(subject, Setup::retry | Setup::negotiates)) {
    for (std::uint8_t suite = 1; suite <= 4; ++suite) {
      setup.back() = suite;
      battery.push_back(setup);
    }
  }
  return battery;
}

Battery handshake_battery(const Subject& subject) {
  Battery battery;
  for (std::uint8_t number = 0; const Probe* probe : kProbes) {
    for (const Buffer& input : probe->battery(subject)) battery.push_back(joined({number}, input));
    ++number;
  }
  return battery;
}

void run_handshake(const Subject& subject, Bytes bytes, Trial& trial) {
  rules::Input input(bytes);
  // Numbers past the last probe mean nothing yet.
  const std::size_t number = input.u8() % 16;
  const Setup setup = Setup::read(subject, input);
  if (number >= kProbes.size()) return;
  trial.set_context(setup.describe());
  if (Bench bench(subject, setup, trial); bench) kProbes.at(number)->run(bench, input);
}

}  // namespace

Battery product(const Battery& heads, const Battery& tails) {
  Battery battery;
  for (const Buffer& head : heads) {
    for (const Buffer& tail : tails) battery.push_back(joined(head, tail));
  }
  return battery;
}

Battery choices(std::size_t count) {
  Battery battery;
  for (const std::uint8_t choice : counting(count, 0)) battery.push_back({choice});
  return battery;
}

std::optional<Bytes> extensions_of(Bytes stream) {
  wire::Reader reader(stream);
  const auto message = wire::next_message(reader);
  const auto of = [](const auto& parsed) {
    return parsed ? std::optional(parsed->extensions) : std::nullopt;
  };
  if (!message) return std::nullopt;
  switch (message->type) {
    case wire::MessageType::client_hello: return of(wire::parse_client_hello(message->body));
    case wire::MessageType::server_hello: return of(wire::parse_server_hello(message->body));
    case wire::MessageType::encrypted_extensions:
      return of(wire::parse_encrypted_extensions(message->body));
    default: return std::nullopt;
  }
}

std::optional<Bytes> extension_of(Bytes stream, std::uint16_t type) {
  return wire::find_extension(extensions_of(stream).value_or(Bytes()), type);
}

const VersionSpec& other_version(const Adapter& adapter, const VersionSpec& used,
                                 std::uint8_t byte) {
  std::vector<const VersionSpec*> others = adapter.specs();
  std::erase(others, &used);
  if (others.empty()) return known_versions()[index_of(used) == 0 ? 1 : 0];
  return *others[byte % others.size()];
}

const Probe kUndisturbedProbe{undisturbed_battery, run_undisturbed};
const Target kHandshakeTarget{"handshake", can_connect, handshake_battery, run_handshake};

}  // namespace quicvet::adapters
