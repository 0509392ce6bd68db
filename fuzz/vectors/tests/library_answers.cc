#include "fuzz/vectors/tests/answers.h"
#include "lib/crypto/receive_keys.h"
#include "lib/crypto/retry.h"
#include "lib/negotiation/client.h"
#include "lib/negotiation/server.h"
#include "lib/wire/datagram.h"

namespace quicvet::vectors {
namespace by_library {
namespace {

// A failed value() carries the error to library_answer().
using Refusal = tl::bad_expected_access<Error>;

std::string hex_of(ConnectionId id) { return to_hex(id.bytes); }
std::string hex_of(Version version) { return hex_number(version.value, 8); }
Role sender_in(const Json& input) {
  return input["sender"] == "client" ? Role::client : Role::server;
}
Profile profile_in(const Json& input) {
  return input["profile"] == "draft04" ? Profile::draft04 : Profile::rfc9368;
}

std::optional<PacketNumber> packet_number_in(const Json& decimal) {
  const auto number = number_in(decimal);
  return number ? std::optional(PacketNumber{*number}) : std::nullopt;
}

Json invariant_header(const Json& input) {
  const Buffer bytes = bytes_in(input["datagram"]);
  if (!bytes.empty() && !wire::is_long_header(bytes[0])) {
    const auto header = wire::parse_short_header(bytes, input["short_dcid_length"]).value();
    return accept(
        {{"form", "short"}, {"dcid", hex_of(header.dcid)}, {"rest", to_hex(header.rest)}});
  }
  const auto header = wire::parse_long_header(bytes).value();
  return accept({{"form", "long"},
                 {"version", hex_of(header.version)},
                 {"dcid", hex_of(header.dcid)},
                 {"scid", hex_of(header.scid)},
                 {"rest", to_hex(header.rest)}});
}

Json datagram(const Json& input) {
  const Buffer bytes = bytes_in(input["datagram"]);
  wire::DatagramReader reader(bytes, {input["short_dcid_length"], !input["grease_quic_bit"]});
  Json packets;
  while (const auto packet = reader.next()) {
    Json fields{{"type", kTypeNames.at(static_cast<std::size_t>(packet->type))},
                {"dcid", hex_of(packet->dcid)},
                {"size", packet->bytes.size()}};
    if (packet->spec != nullptr) {
      fields.update({{"version", hex_of(packet->version)},
                     {"scid", hex_of(packet->scid)},
                     {"token", to_hex(packet->token)}});
    }
    packets.push_back(fields);
  }
  return packets.empty() ? action("drop") : accept({{"packets", packets}});
}

Json version_negotiation(const Json& input) {
  const Buffer bytes = bytes_in(input["datagram"]);
  const auto packet = wire::parse_version_negotiation(bytes).value();
  return accept({{"dcid", hex_of(packet.dcid)},
                 {"scid", hex_of(packet.scid)},
                 {"supported", version_list(packet.supported.bytes())}});
}

Json fields_of(const wire::VersionInformation& information) {
  return {{"chosen", hex_of(information.chosen)},
          {"available", version_list(information.available.bytes())}};
}

Json version_information(const Json& input) {
  const Buffer value = bytes_in(input["value"]);
  return accept(fields_of(
      wire::parse_version_information(value, sender_in(input), profile_in(input)).value()));
}

Json transport_parameters(const Json& input) {
  const Buffer list = bytes_in(input["parameters"]);
  const auto found = wire::parse_transport_parameters(list, sender_in(input))
                         .value()
                         .version_information(profile_in(input))
                         .value();
  return accept({{"version_information", found ? fields_of(*found) : Json()}});
}

Json packet_number(const Json& input) {
  const Buffer truncated = bytes_in(input["truncated"]);
  const PacketNumber number = wire::recover_packet_number(
      static_cast<std::uint32_t>(wire::big_endian(truncated)), truncated.size(),
      packet_number_in(input["largest_packet_number"]));
  return accept({{"packet_number", text(number.value)}});
}

Json packet_number_length(const Json& input) {
  const PacketNumber number{std::stoull(input["packet_number"].get<std::string>())};
  return accept(
      {{"length", wire::packet_number_size(number, packet_number_in(input["largest_acknowledged"]))
                      .value()}});
}

struct Derived {
  const VersionSpec& spec;
  crypto::Secret secret;
  crypto::KeyMaterial keys;
};

Derived derive(const Json& source) {
  const VersionSpec& spec = *find_version(version_in(source["version"]));
  if (source.contains("initial_dcid")) {
    const Buffer dcid = bytes_in(source["initial_dcid"]);
    return {spec, crypto::initial_traffic_secret(spec, {dcid}, sender_in(source)),
            crypto::initial_keys(spec, {dcid}, sender_in(source))};
  }
  const auto suite = static_cast<crypto::Suite>(suite_in(source["suite"]));
  crypto::Secret secret = crypto::Secret::from(bytes_in(source["secret"])).value();
  const crypto::Secret header_key = crypto::derive_keys(spec, suite, secret).header_key;
  for (int i = 0; i < source["key_updates"]; ++i) secret = crypto::next_secret(spec, suite, secret);
  Derived derived{spec, secret, crypto::derive_keys(spec, suite, secret)};
  derived.keys.header_key = header_key;
  return derived;
}

Json keys(const Json& input) {
  const Derived derived = derive(input["keys"]);
  return accept({{"secret", to_hex(derived.secret.bytes())},
                 {"key", to_hex(derived.keys.key.bytes())},
                 {"iv", to_hex(derived.keys.iv.bytes())},
                 {"hp", to_hex(derived.keys.header_key.bytes())}});
}

Json packet_protection(const Json& input) {
  const Buffer bytes = bytes_in(input["packet"]);
  Buffer scratch(bytes.size());
  crypto::PacketKeys packet_keys(derive(input["keys"]).keys);
  const auto packet = wire::parse_packet(bytes, {input["short_dcid_length"]}).value();
  const auto opened =
      crypto::open(packet_keys, packet, packet_number_in(input["largest_packet_number"]), scratch)
          .value();
  return accept({{"header", to_hex(opened.header_bytes)},
                 {"packet_number", text(opened.header.number.value)},
                 {"payload", to_hex(opened.payload)}});
}

Json key_update(const Json& input) {
  const Derived first = derive(input["keys"]);
  crypto::ReceiveKeys ring(first.spec, first.keys.suite, first.secret);
  Json numbers;
  for (const Json& hex : input["packets"]) {
    const Buffer bytes = bytes_in(hex);
    Buffer scratch(bytes.size());
    const auto opened =
        ring.decrypt(wire::parse_packet(bytes, {input["short_dcid_length"]}).value(), scratch);
    if (!opened && opened.error().action != Action::drop) throw Refusal(opened.error());
    numbers.push_back(opened ? Json(text(opened->packet.header.number.value)) : Json());
  }
  return accept({{"packet_numbers", numbers}});
}

negotiation::Compatibility compatibility_in(const Json& input) {
  negotiation::Compatibility compatibility;
  for (const Json& pair : input["compatible"])
    compatibility.add(version_in(pair[0]), version_in(pair[1]));
  return compatibility;
}

void react_to(negotiation::Client& client, const std::vector<Version>& listed) {
  const wire::StoredVersionList list(listed);
  client
      .on_version_negotiation(
          {.dcid = client.scid(), .scid = client.original_dcid(), .supported = list.view()})
      .value();
}

negotiation::Client client_after(const negotiation::ClientConfig& config, const Json& input) {
  negotiation::Client client(config, {bytes_in(input["dcid"])}, {bytes_in(input["scid"])});
  const Buffer some{0xee};
  bool happened = true;
  if (input["earlier"] == "retry")
    happened = client.on_retry({config.original, client.scid(), {some}, some, true}).has_value();
  if (input["earlier"] == "initial")
    happened = client.on_initial({config.original, {some}}).has_value();
  if (input["earlier"] == "version_negotiation") react_to(client, {config.preferred.at(1)});
  if (!happened) throw std::logic_error("the client refused the earlier packet");
  return client;
}

Json retry(const Json& input) {
  const negotiation::ClientConfig config{version_in(input["version"])};
  negotiation::Client client = client_after(config, input);
  const Buffer bytes = bytes_in(input["packet"]);
  const auto packet = wire::parse_packet(bytes).value();
  const bool tag_is_valid = crypto::verify_retry(packet, client.original_dcid()).has_value();
  const auto taken =
      client.on_retry({packet.version, packet.dcid, packet.scid, packet.token, tag_is_valid});
  if (!taken) throw Refusal(taken.error());
  return accept({{"dcid", hex_of(client.dcid())}, {"token", to_hex(client.token())}});
}

Json client_reaction(const Json& input) {
  const negotiation::ClientConfig config{version_in(input["original"]),
                                         versions_in(input["preferred"])};
  const Buffer bytes = bytes_in(input["packet"]);
  return use_version(client_after(config, input)
                         .on_version_negotiation(wire::parse_version_negotiation(bytes).value())
                         .value());
}

std::optional<wire::VersionInformation> information_in(const Json& input, Role sender,
                                                       Profile profile, Buffer& storage) {
  if (input["version_information"].is_null()) return std::nullopt;
  storage = bytes_in(input["version_information"]);
  return wire::parse_version_information(storage, sender, profile).value();
}

Json client_validation(const Json& input) {
  const negotiation::ClientConfig config{version_in(input["original"]),
                                         versions_in(input["preferred"]), compatibility_in(input),
                                         profile_in(input)};
  negotiation::Client client(config, {}, {});
  if (!input["reacted_to"].is_null()) react_to(client, versions_in(input["reacted_to"]));
  if (const auto taken = client.on_initial({version_in(input["server_header_version"]), {}, true});
      !taken)
    throw Refusal(taken.error());
  Buffer value;
  return use_version(
      client.on_version_information(information_in(input, Role::server, config.profile, value))
          .value());
}

Json server_first_datagram(const Json& input) {
  const negotiation::ServerConfig config{versions_in(input["acceptable"]),
                                         versions_in(input["acceptable"])};
  const Buffer bytes = bytes_in(input["datagram"]);
  if (negotiation::on_first_datagram(config, bytes).value() ==
      negotiation::FirstStep::read_first_flight) {
    return accept({{"step", "read_first_flight"}});
  }
  Buffer reply;
  auto writer = wire::Writer::appending_to(reply);
  negotiation::write_version_negotiation(config, wire::parse_long_header(bytes).value(), writer);
  const auto packet = wire::parse_version_negotiation(reply).value();
  return accept({{"step", "send_version_negotiation"},
                 {"dcid", hex_of(packet.dcid)},
                 {"scid", hex_of(packet.scid)}});
}

Json server_choice(const Json& input) {
  const negotiation::ServerConfig config{.acceptable = versions_in(input["acceptable"]),
                                         .compatibility = compatibility_in(input)};
  negotiation::Server server(config, {.version = version_in(input["version"])});
  Buffer value;
  const auto chosen =
      server.on_version_information(information_in(input, Role::client, Profile::rfc9368, value))
          .value();
  return use_version(chosen.value_or(kNegotiationVersion));
}

}  // namespace
}  // namespace by_library

Json library_answer(const std::string& kind, const Json& input) try {
  using namespace by_library;
  static const std::map<std::string, Json (*)(const Json&)> kAnswers{
      {"invariant_header", invariant_header},
      {"datagram", datagram},
      {"version_negotiation", version_negotiation},
      {"version_information", version_information},
      {"transport_parameters", transport_parameters},
      {"packet_number", packet_number},
      {"packet_number_length", packet_number_length},
      {"keys", keys},
      {"packet_protection", packet_protection},
      {"key_update", key_update},
      {"retry", retry},
      {"client_reaction", client_reaction},
      {"client_validation", client_validation},
      {"server_first_datagram", server_first_datagram},
      {"server_choice", server_choice}};
  return kAnswers.at(kind)(input);
} catch (const by_library::Refusal& refusal) {
  switch (refusal.error().action) {
    case Action::close: return close_code(static_cast<std::uint64_t>(refusal.error().code));
    case Action::drop: return action("drop");
    case Action::abandon: return action("abandon");
    default: return action("refuse");
  }
}

}  // namespace quicvet::vectors
