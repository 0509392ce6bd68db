#include "fuzz/vectors/tests/answers.h"
#include "props/model/negotiation.h"
#include "props/model/packet.h"
#include "props/model/packet_number.h"
#include "props/model/parameters.h"
#include "props/model/protection.h"

namespace quicvet::vectors {
namespace by_model {
namespace {

Json invariant_header(const Json& input) {
  const Buffer bytes = bytes_in(input["datagram"]);
  if (const auto header = model::short_header(bytes, input["short_dcid_length"])) {
    return accept(
        {{"form", "short"}, {"dcid", to_hex(header->dcid)}, {"rest", to_hex(header->rest)}});
  }
  const auto header = model::long_header(bytes);
  if (!header) return action("drop");
  return accept({{"form", "long"},
                 {"version", hex_number(header->version, 8)},
                 {"dcid", to_hex(header->dcid)},
                 {"scid", to_hex(header->scid)},
                 {"rest", to_hex(header->rest)}});
}

Json datagram(const Json& input) {
  const Buffer bytes = bytes_in(input["datagram"]);
  Json packets;
  for (const model::Packet& packet :
       model::split(bytes, {input["short_dcid_length"], input["grease_quic_bit"]}).packets) {
    Json fields{{"type", kTypeNames.at(static_cast<std::size_t>(packet.kind))},
                {"dcid", to_hex(packet.header.dcid)},
                {"size", packet.all.size()}};
    if (packet.version != nullptr) {
      fields.update({{"version", hex_number(packet.header.version, 8)},
                     {"scid", to_hex(packet.header.scid)},
                     {"token", to_hex(packet.token)}});
    }
    packets.push_back(fields);
  }
  return packets.empty() ? action("drop") : accept({{"packets", packets}});
}

Json parse_negotiation(const Json& hex) {
  const Buffer bytes = bytes_in(hex);
  const auto packet = model::first_packet(bytes);
  if (!packet || packet->kind != model::Kind::negotiation) return action("drop");
  return accept({{"dcid", to_hex(packet->header.dcid)},
                 {"scid", to_hex(packet->header.scid)},
                 {"supported", version_list(packet->body)}});
}

Json version_negotiation(const Json& input) { return parse_negotiation(input["datagram"]); }

model::Code judge(Bytes value, const Json& input) {
  return model::judge_version_information(value, input["sender"] == "client",
                                          input["profile"] == "draft04");
}

Json fields_of(Bytes value) {
  return {{"chosen", "0x" + to_hex(value.first(4))}, {"available", version_list(value.subspan(4))}};
}

Json version_information(const Json& input) {
  const Buffer value = bytes_in(input["value"]);
  const model::Code code = judge(value, input);
  return code == model::kFine ? accept(fields_of(value)) : close_code(code);
}

Json transport_parameters(const Json& input) {
  const Buffer list = bytes_in(input["parameters"]);
  if (const model::Code code = model::judge_parameters(list, input["sender"] == "client"))
    return close_code(code);
  const auto value =
      model::find_parameter(list, model::version_information_id(input["profile"] == "draft04"));
  if (const model::Code code = value ? judge(*value, input) : model::kFine) return close_code(code);
  return accept({{"version_information", value ? fields_of(*value) : Json()}});
}

Json packet_number(const Json& input) {
  const Buffer truncated = bytes_in(input["truncated"]);
  const std::uint64_t number =
      model::decode_packet_number(model::Cursor{truncated}.number(truncated.size()),
                                  truncated.size(), number_in(input["largest_packet_number"]));
  return accept({{"packet_number", text(number)}});
}

Json packet_number_length(const Json& input) {
  const std::uint64_t number = number_in(input["packet_number"]).value_or(0);
  const auto acknowledged = number_in(input["largest_acknowledged"]);
  std::size_t size = 1;
  while (model::packet_number_fit(acknowledged ? number - *acknowledged : number + 1, size) !=
         model::Fit::enough)
    ++size;
  return accept({{"length", size}});
}

model::Keys derive(const Json& source, std::size_t more_updates = 0) {
  const model::Version& version = *model::version_numbered(version_in(source["version"]).value);
  if (source.contains("initial_dcid"))
    return model::initial_keys(version, bytes_in(source["initial_dcid"]),
                               source["sender"] == "client");
  const std::uint16_t suite = suite_in(source["suite"]);
  Buffer secret = bytes_in(source["secret"]);
  const Buffer hp = model::keys_from(version, suite, secret).hp;
  for (std::size_t i = 0; i < source["key_updates"].get<std::size_t>() + more_updates; ++i)
    secret = model::next_secret(version, suite, secret);
  model::Keys derived = model::keys_from(version, suite, secret);
  derived.hp = hp;
  return derived;
}

Json keys(const Json& input) {
  const model::Keys derived = derive(input["keys"]);
  return accept({{"secret", to_hex(derived.secret)},
                 {"key", to_hex(derived.key)},
                 {"iv", to_hex(derived.iv)},
                 {"hp", to_hex(derived.hp)}});
}

Json packet_protection(const Json& input) {
  const Buffer bytes = bytes_in(input["packet"]);
  const model::Keys derived = derive(input["keys"]);
  const auto packet = model::first_packet(bytes, {input["short_dcid_length"]});
  if (!packet) return action("drop");
  const auto opened = model::unprotect(derived, bytes, packet->body_offset(),
                                       number_in(input["largest_packet_number"]));
  if (!opened) return action("drop");
  if (const model::Code code = model::judge_authentic(opened->header, opened->payload))
    return close_code(code);
  if (model::protect(derived, opened->header, opened->number, opened->payload) != bytes)
    return action("seals to another packet");
  return accept({{"header", to_hex(opened->header)},
                 {"packet_number", text(opened->number)},
                 {"payload", to_hex(opened->payload)}});
}

// RFC 9001 section 6.3: the previous, current and next keys, each with its own phase.
Json key_update(const Json& input) {
  Json numbers;
  std::size_t current = 0;
  std::optional<std::uint64_t> largest;
  for (const Json& hex : input["packets"]) {
    numbers.push_back(nullptr);
    for (std::size_t generation = current == 0 ? 0 : current - 1; generation <= current + 1;
         ++generation) {
      const auto opened =
          model::unprotect(derive(input["keys"], generation), bytes_in(hex),
                           1 + input["short_dcid_length"].get<std::size_t>(), largest);
      if (!opened || opened->header[0] / 4U % 2 != generation % 2) continue;
      numbers.back() = text(opened->number);
      current = std::max(current, generation);
      largest = std::max(largest.value_or(0), opened->number);
      break;
    }
  }
  return accept({{"packet_numbers", numbers}});
}

Json retry(const Json& input) {
  const Buffer bytes = bytes_in(input["packet"]);
  const Buffer dcid = bytes_in(input["dcid"]);
  const auto packet = model::first_packet(bytes);
  if (!packet || packet->kind != model::Kind::retry || input["earlier"] != "nothing" ||
      packet->header.version != version_in(input["version"]).value || packet->token.empty() ||
      model::same(packet->header.scid, dcid) ||
      !model::same(packet->body, model::retry_tag(*packet->version, dcid,
                                                  Bytes(bytes).first(packet->body_offset())))) {
    return action("drop");
  }
  return accept({{"dcid", to_hex(packet->header.scid)}, {"token", to_hex(packet->token)}});
}

Json client_reaction(const Json& input) {
  const Json packet = parse_negotiation(input["packet"]);
  if (packet["action"] == "drop" || input["earlier"] != "nothing" ||
      packet["dcid"] != input["scid"] || packet["scid"] != input["dcid"] ||
      simulation::has(versions_in(packet["supported"]), version_in(input["original"]))) {
    return action("drop");
  }
  const auto next =
      simulation::favourite(versions_in(input["preferred"]), versions_in(packet["supported"]));
  return next ? use_version(*next) : action("abandon");
}

simulation::Scenario scenario_in(const Json& input) {
  simulation::Scenario scenario{.compatibility = {}};
  for (const Json& pair : input["compatible"])
    scenario.compatibility.add(version_in(pair[0]), version_in(pair[1]));
  return scenario;
}

Json client_validation(const Json& input) {
  simulation::Scenario scenario = scenario_in(input);
  scenario.client = {version_in(input["original"]), versions_in(input["preferred"]),
                     input["profile"] == "draft04" ? Profile::draft04 : Profile::rfc9368};
  const auto attempted =
      simulation::favourite(scenario.client.preferred, versions_in(input["reacted_to"]));
  const Json& value = input["version_information"];
  const simulation::Outcome outcome = simulation::client_verdict(
      scenario, attempted.has_value(), attempted.value_or(scenario.client.original),
      version_in(input["server_header_version"]),
      value.is_null() ? std::nullopt : simulation::split_information(bytes_in(value)));
  return outcome.is_complete() ? use_version(outcome.version)
                               : close_code(static_cast<std::uint64_t>(outcome.code));
}

Json server_first_datagram(const Json& input) {
  const Buffer bytes = bytes_in(input["datagram"]);
  const auto header = model::long_header(bytes);
  if (!header || header->version == 0 || bytes.size() < 1200) return action("drop");
  if (!simulation::has(versions_in(input["acceptable"]), {header->version})) {
    return accept({{"step", "send_version_negotiation"},
                   {"dcid", to_hex(header->scid)},
                   {"scid", to_hex(header->dcid)}});
  }
  const auto packet = model::first_packet(bytes);
  return packet && packet->kind == model::Kind::initial ? accept({{"step", "read_first_flight"}})
                                                        : action("drop");
}

Json server_choice(const Json& input) {
  const Version in_use = version_in(input["version"]);
  simulation::Versions offer;
  if (!input["version_information"].is_null()) {
    const Buffer value = bytes_in(input["version_information"]);
    const auto objections = simulation::objections_to(value, in_use, Profile::rfc9368);
    if (!objections.empty()) return close_code(static_cast<std::uint64_t>(objections[0]));
    offer = versions_in(version_list(Bytes(value).subspan(4)));
  }
  return use_version(
      simulation::pick_of(scenario_in(input), {versions_in(input["acceptable"])}, in_use, offer)
          .value_or(Version{}));
}

}  // namespace
}  // namespace by_model

Json model_answer(const std::string& kind, const Json& input) {
  using namespace by_model;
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
}

}  // namespace quicvet::vectors
