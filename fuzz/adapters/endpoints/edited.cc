// Handshakes with a peer whose transport parameters are edited. The suite redoes the signature and
// the Finished message, so TLS has no objection and only QUIC's own checks can end the handshake.
#include "fuzz/adapters/endpoints/identity.h"
#include "fuzz/adapters/endpoints/probes.h"
#include "fuzz/adapters/stateless/parameters.h"
#include "lib/wire/datagram.h"
#include "lib/wire/tls.h"

namespace quicvet::adapters {
namespace {

const Rule kIdsAuthenticated("stack.connection-ids-checked");
const Rule kChosenChecked("stack.chosen-version-checked");
const Rule kNegotiationChecked("stack.vn-validated");
const Rule kHelloReassembled("stack.hello-reassembled");

constexpr std::size_t kChunk = 900;

// Input: flags; the ID of a parameter (four bytes); its new value.
struct Edit {
  enum Flag : std::uint8_t { removes = 1, appends = 2, empty_id = 4, splits = 8, reverses = 16 };

  explicit Edit(rules::Input& input)
      : flags(input.u8()), parameter{input.integer(4), to_buffer(input.bytes(600))} {}
  static Buffer input(unsigned flags, const Parameter& parameter) {
    return written([&](wire::Writer& writer) {
      writer.u8(flags);
      writer.u32(parameter.id);
      writer.bytes(parameter.value);
    });
  }

  bool has(Flag flag) const { return (flags & flag) != 0; }
  // It adds a reserved parameter (RFC 9000 section 18.1).
  bool is_harmless() const { return parameter.id % 31 == 27; }
  std::string describe() const {
    return text(has(empty_id) ? "an empty Source ID and " : "", "parameter ",
                hex_number(parameter.id),
                has(removes) ? " left out" : text(" set to ", parameter.value));
  }

  std::uint8_t flags;
  Parameter parameter;
};

Buffer without(Bytes list, std::uint64_t id) {
  return written([&](wire::Writer& writer) {
    wire::Reader reader(list);
    while (const auto parameter = wire::parse_transport_parameter(reader)) {
      if (parameter->id.value != id) write(writer, *parameter);
    }
  });
}

struct Edited {
  std::uint64_t id;
  Buffer genuine;  // The list that matches the packets.
  Buffer list;
  Buffer message;
};

// Edits the message that `stream` starts with, whose extensions end it.
std::optional<Edited> apply(const Edit& edit, Bytes stream, const VersionSpec& spec) {
  const auto extensions = extensions_of(stream);
  const auto sent = extension_of(stream, spec.transport_parameters_extension);
  if (!extensions || !sent) return std::nullopt;
  Edited edited{edit.parameter.id, to_buffer(*sent)};
  if (edit.has(Edit::empty_id)) {
    edited.genuine = joined(without(*sent, wire::kInitialScidParameter),
                            encode_parameter({wire::kInitialScidParameter, {}}));
  }
  const bool keeps = edit.has(Edit::appends) && !edit.has(Edit::removes);
  edited.list = keeps ? edited.genuine : without(edited.genuine, edit.parameter.id);
  if (!edit.has(Edit::removes)) edited.list = joined(edited.list, encode_parameter(edit.parameter));

  const Bytes body = wire::Reader(stream.subspan(1)).prefixed(3).value_or(Bytes());
  edited.message = written([&](wire::Writer& writer) {
    writer.u8(stream[0]);
    writer.nested(3, [&] {
      writer.bytes(body.first(body.size() - extensions->size() - 2));
      writer.nested(2, [&] {
        wire::Reader reader(*extensions);
        while (auto extension = wire::next_extension(reader)) {
          if (extension->type == spec.transport_parameters_extension) extension->data = edited.list;
          write(writer, *extension);
        }
      });
    });
  });
  return edited;
}

// RFC 9368 section 4, for a client that has acted on a VN packet.
Demand demand_after_negotiation(Bench& bench, const std::optional<wire::VersionInformation>& sent,
                                Profile profile) {
  const Version attempted = bench.setup.chosen->number;
  const auto refusal = [&](std::string why) {
    return Demand{Demand::refuse, std::move(why), version_negotiation_error(profile),
                  &kNegotiationChecked};
  };
  if (!sent) {
    if (attempted != kVersion1) return refusal("version_information is missing after a VN packet");
    const bool is_exempt = profile == Profile::rfc9368 && !bench.setup.has(Setup::switches);
    return {is_exempt ? Demand::accept : Demand::either};
  }
  if (sent->available.empty()) return refusal("the server's list is empty after a VN packet");
  // Readings differ on a list with the Original Version, and draft -04 does not add the Negotiated
  // Version to the list.
  if (sent->available.contains(bench.setup.original)) {
    if (is_reserved(bench.setup.original)) return {Demand::either};
    return refusal("the server lists the Original Version, which the client prefers");
  }
  if (sent->available.contains(attempted)) return {};
  if (profile != Profile::rfc9368 && sent->chosen == attempted) return {Demand::either};
  if (sent->chosen == attempted) return {};
  return refusal("the server's list would have led to another version");
}

// Parameters of extensions are taken to be valid as the real peer sent them.
Buffer without_own_extensions(const Edited& edited, std::optional<Profile> profile) {
  Buffer list = edited.list;
  wire::Reader reader(edited.genuine);
  while (const auto parameter = wire::parse_transport_parameter(reader)) {
    const std::uint64_t id = parameter->id.value;
    const bool is_information = profile && id == version_information_id(*profile);
    if (id > wire::kRetryScidParameter && id != edited.id && !is_information)
      list = without(list, id);
  }
  return list;
}

Demand demand_in_handshake(Bench& bench, const Edited& edited, Role sender, Version in_use) {
  const auto profile = bench.subject.of(peer_of(sender)).profile();
  Demand demand = demand_of(without_own_extensions(edited, profile), sender, profile);
  const auto genuine = wire::parse_transport_parameters(edited.genuine, sender);
  const auto seen = wire::parse_transport_parameters(edited.list, sender);
  if (!genuine) return {Demand::either};
  if (!seen) {
    // Leaving a parameter's other flaws aside, a repeated one may also be a wrong one.
    demand.any_code = demand.any_code || demand.kind == Demand::should_refuse;
    return demand;
  }
  if (seen->initial_scid != genuine->initial_scid ||
      seen->original_dcid != genuine->original_dcid || seen->retry_scid != genuine->retry_scid) {
    // Only an absence has a single code.
    const bool is_absent = !seen->initial_scid || (genuine->original_dcid && !seen->original_dcid);
    demand.raise_to({Demand::refuse, "a connection ID parameter is missing or wrong",
                     ErrorCode::transport_parameter_error, &kIdsAuthenticated, !is_absent});
  }
  if (!profile) return demand;
  const auto read = seen->version_information(*profile);
  if (!read) {
    // A list without the Chosen Version can have a wrong Chosen Version too.
    demand.any_code = demand.any_code || demand.kind == Demand::refuse_in_time;
    return demand;
  }
  const auto information = read.value_or(std::nullopt);
  if (information && information->chosen != in_use) {
    demand.raise_to(profile == Profile::rfc9368
                        ? Demand{Demand::refuse,
                                 text("the Chosen Version is ", information->chosen),
                                 version_negotiation_error(*profile), &kChosenChecked}
                        : Demand{Demand::either});
  } else if (sender == Role::server && bench.setup.has(Setup::negotiates)) {
    demand.raise_to(demand_after_negotiation(bench, information, *profile));
  } else if (!information && genuine->find(version_information_id(*profile))) {
    demand.raise_to({Demand::either});  // Both ends MAY complete without it.
  }
  return demand;
}

void judge_end(Bench& bench, Role reader, const Demand& demand) {
  const quicvet_outcome outcome = bench.end(reader).outcome();
  // A server may refuse a first flight without ever making a connection of it.
  const Sent* const initial = bench.tap.last(reader, PacketType::initial);
  if (outcome.state == QUICVET_CLOSED) {
    judge_reaction(bench.trial, demand, outcome.error_code);
  } else if (initial && initial->frames.close_code) {
    judge_reaction(bench.trial, demand, initial->frames.close_code);
  } else if (outcome.version != 0) {
    judge_reaction(bench.trial, demand, std::nullopt);
  } else if (demand.kind == Demand::accept) {
    bench.trial.expect(kHandshakeCompletes, false, "the ", reader, " ", bench.end(reader).state());
  }
}

// Sends `stream` in packets like `packet`, with at most `chunk` bytes in each.
void send_crypto(Bench& bench, Plain packet, Bytes stream, std::size_t chunk,
                 bool reversed = false) {
  for (std::size_t offset = 0; offset < stream.size(); offset += chunk, ++packet.number) {
    const Bytes data = stream.subspan(offset, std::min(chunk, stream.size() - offset));
    const std::size_t half = data.size() / 2;
    packet.payload = reversed ? joined(crypto_frame(offset + half, data.subspan(half)),
                                       crypto_frame(offset, data.first(half)))
                              : crypto_frame(offset, data);
    bench.give(peer_of(packet.sender), seal(packet, wire::kMinInitialDatagramSize),
               text(a_packet(packet.type), " with CRYPTO data from offset ", offset));
    bench.take(peer_of(packet.sender));
  }
}

void run_client_parameters(Bench& bench, rules::Input& input) {
  const Edit edit(input);
  // A Retry token may be bound to the client's ID.
  if (edit.has(Edit::empty_id) && bench.setup.has(Setup::retry)) return;
  if (bench.hold_first_flight().empty()) return;
  Plain hello = *bench.tap.last_crypto(Role::client, PacketType::initial);
  const auto edited = apply(edit, bench.tap.crypto_stream(Role::client, hello.type), *hello.spec);
  if (!edited) return;
  bench.trial.set_context(text(bench.setup.describe(), ", a client with ", edit.describe()));
  if (edit.has(Edit::empty_id)) hello.scid.clear();
  send_crypto(bench, hello, edited->message, edit.has(Edit::splits) ? 150 : kChunk,
              edit.has(Edit::reverses));

  const Demand demand = demand_in_handshake(bench, *edited, Role::client, hello.spec->number);
  const Sent* const answer = bench.tap.last_crypto(Role::server, PacketType::handshake);
  const auto reply = answer ? bench.reply_to(*answer) : std::nullopt;
  if (bench.tap.is_blind() || (answer && !reply)) return;
  const bool is_in_pieces = edit.has(Edit::splits) || edit.has(Edit::reverses);
  if (is_in_pieces && edit.is_harmless() && demand.kind == Demand::accept &&
      !bench.trial.expect(kHelloReassembled, reply.has_value(),
                          "the server did not answer a ClientHello in pieces")) {
    return;
  }
  if (reply) {
    const Buffer transcript =
        joined(joined(edited->message, bench.tap.crypto_stream(Role::server, PacketType::initial)),
               bench.tap.crypto_stream(Role::server, PacketType::handshake));
    send_crypto(bench, *reply, finished(reply->suite, reply->secret, transcript), kChunk);
  }
  judge_end(bench, Role::server, demand);
}

// The server's Handshake messages after `first`, which stands in for the real EncryptedExtensions.
Buffer sign_again(Bytes hellos, const Buffer& first, Bytes real, const Plain& carrier) {
  constexpr wire::MessageType kCertificateVerify{15};
  Buffer flight = first;
  wire::Reader reader(real);
  wire::next_message(reader);
  while (const auto message = wire::next_message(reader)) {
    const Buffer transcript = joined(to_buffer(hellos), flight);
    if (message->type == kCertificateVerify) {
      flight = joined(flight, certificate_verify(carrier.suite, transcript));
    } else if (message->type == wire::MessageType::finished) {
      return joined(flight, finished(carrier.suite, carrier.secret, transcript));
    } else {
      flight = joined(flight, wire::encode(*message).value());
    }
  }
  return {};
}

void run_server_parameters(Bench& bench, rules::Input& input) {
  const Edit edit(input);
  bench.give(Role::server, bench.hold_first_flight());
  bench.take(Role::server);
  const Sent* const real_initial = bench.tap.last_crypto(Role::server, PacketType::initial);
  const Sent* const real_carrier = bench.tap.last_crypto(Role::server, PacketType::handshake);
  if (!real_initial || !real_carrier) return;
  Plain initial = *real_initial;
  Plain carrier = *real_carrier;
  const Buffer real = bench.tap.crypto_stream(Role::server, PacketType::handshake);
  const auto edited = apply(edit, real, *carrier.spec);
  if (!edited) return;
  const Buffer server_hello = bench.tap.crypto_stream(Role::server, PacketType::initial);
  const Buffer hellos =
      joined(bench.tap.crypto_stream(Role::client, PacketType::initial), server_hello);
  const Buffer flight = sign_again(hellos, edited->message, real, carrier);
  if (flight.empty()) return;

  bench.trial.set_context(text(bench.setup.describe(), ", a server with ", edit.describe()));
  if (edit.has(Edit::empty_id)) initial.scid = carrier.scid = {};
  send_crypto(bench, initial, server_hello, kChunk);
  send_crypto(bench, carrier, flight, edit.has(Edit::splits) ? 150 : kChunk,
              edit.has(Edit::reverses));
  judge_end(bench, Role::client,
            demand_in_handshake(bench, *edited, Role::server, carrier.spec->number));
}

// Every edit on the plainest handshake, and those that concern versions and IDs on the others.
Battery edits_battery(const Subject& subject, Role sender) {
  const Adapter& reader = subject.of(peer_of(sender));
  const std::uint64_t information =
      version_information_id(reader.profile().value_or(Profile::rfc9368));
  const Parameter harmless{27, {}};
  Battery battery;
  for (const Buffer& bytes : Setup::all(subject)) {
    rules::Input input(bytes);
    const Setup setup = Setup::read(subject, input);
    const bool is_server = sender == Role::server;
    if (setup.has(Setup::negotiates) && (!is_server || setup.has(Setup::retry))) continue;
    const bool is_first = battery.empty();
    const auto add = [&](unsigned flags, const Parameter& parameter) {
      battery.push_back(joined(bytes, Edit::input(flags, parameter)));
    };
    for (const unsigned flags : {0U, 4U, 8U, 16U}) add(flags, harmless);
    for (const std::uint64_t id : {wire::kOriginalDcidParameter, wire::kInitialScidParameter,
                                   wire::kRetryScidParameter, information}) {
      add(Edit::removes, {id, {}});
    }
    add(Edit::removes | Edit::empty_id, {wire::kInitialScidParameter, {}});
    const VersionSpec* in_use =
        is_server && setup.has(Setup::switches) ? setup.partner : setup.chosen;
    for (const Parameter& parameter : sample_parameters(reader, in_use->number)) {
      const bool concerns_retry = setup.has(Setup::retry) && parameter.value.size() == 8;
      const bool concerns_versions = !setup.has(Setup::retry) && parameter.id == information;
      if (is_first || concerns_retry || concerns_versions) add(0, parameter);
    }
  }
  return battery;
}

}  // namespace

const Probe kClientParametersProbe{
    [](const Subject& subject) { return edits_battery(subject, Role::client); },
    run_client_parameters};
const Probe kServerParametersProbe{
    [](const Subject& subject) { return edits_battery(subject, Role::server); },
    run_server_parameters};

}  // namespace quicvet::adapters
