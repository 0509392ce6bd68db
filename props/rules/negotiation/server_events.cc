#include "lib/wire/packet.h"
#include "props/model/negotiation.h"
#include "props/rules/negotiation/event_fields.h"
#include "props/rules/negotiation/event_rules.h"
#include "props/rules/negotiation/first_datagram.h"
#include "props/rules/negotiation/outcomes.h"
#include "props/rules/story.h"
#include "props/simulation/reference_stack.h"

namespace quicvet::rules {
namespace {

using namespace simulation;

const Rule kRetryToken("server.retry-token");
const Rule kServerSelects("server.selects-version");
const Rule kServerTakes("server.takes-versions");
const Rule kServerCredentials("server.credentials");

const Outcomes kServerOutcomes("a server", {{"can only convert", "accepts"},
                                            {"without version_information", "with it"},
                                            {"no Retry", "after a Retry"},
                                            {"stays", "switches", "sends a VN packet"}});

// A header of that form, type and ID size, in a datagram of `size` bytes.
Buffer first_datagram(const EventSetup& setup, Version version, bool is_short, PacketType type,
                      std::size_t id_size, std::size_t size) {
  const VersionSpec* spec = find_version(version, setup.scenario.table);
  Buffer datagram;
  datagram.reserve(size);
  wire::Writer writer = wire::Writer::appending_to(datagram);
  const std::uint8_t first_byte = spec != nullptr ? wire::long_first_byte(*spec, type) : 0x80;
  writer.u8(is_short ? first_byte & 0x7f : first_byte);
  writer.u32(version.value);
  writer.prefixed(1, Buffer(id_size, 0xd1));
  writer.prefixed(1, setup.id(0).bytes);
  if (type == PacketType::initial) writer.varint(0);
  writer.varint(40);
  datagram.resize(datagram.size() + 40, 0x1a);
  writer = wire::Writer::appending_to(datagram);
  writer.bytes(setup.scenario.trailer);
  datagram.resize(size, 0x1a);
  return datagram;
}

Verdict screens_first_datagram(const EventSetup& setup, const negotiation::ServerConfig& config,
                               Input& input, std::string* story) {
  const Version version = setup.codes.one(input.u8(), kAllVersionChoices);
  const unsigned shape = input.u8();
  const auto type = static_cast<PacketType>(shape & 3);
  const std::size_t id_size =
      std::array<std::size_t, 8>{8, 0, 7, 20, 21, 255, 8, 8}[(shape >> 2) & 7];
  const std::size_t larger = setup.sizes == Sizes::large ? 65527 : 1201;
  const std::size_t size = std::array<std::size_t, 4>{1200, 1199, larger, 400}[(shape >> 5) & 3];
  const bool is_short = bit(shape, 7);
  const Buffer datagram = first_datagram(setup, version, is_short, type, id_size, size);
  if (story != nullptr) {
    narrate(story, "a datagram of ", size,
            " bytes: ", is_short ? "short header" : text(version, " ", type), ", DCID of ", id_size,
            " bytes");
  }

  const bool is_initial = type == PacketType::initial && id_size <= 20 &&
                          find_version(version, setup.scenario.table) != nullptr;
  return first_datagram_is_screened({config, setup.scenario.table}, datagram, is_initial,
                                    static_cast<std::uint8_t>(shape * 3));
}

Verdict takes_right_versions(const EventSetup& setup, const negotiation::Server& server,
                             Version original, std::optional<Version> negotiated,
                             bool saw_handshake) {
  QUICVET_CHECK(
      kServerSelects.expect_equal("the negotiated version", negotiated, server.negotiated()));
  QUICVET_CHECK(kServerCredentials.expect_equal("the version in use", negotiated.value_or(original),
                                                server.version_in_use()));
  for (unsigned number = 0; number < kAllVersionChoices; ++number) {
    const Version version = setup.codes.one(number, kAllVersionChoices);
    QUICVET_CHECK(kServerCredentials.expect(server.honours(version) == (version == original),
                                            "a ticket of ", version, " in a first flight in ",
                                            original));
    for (const PacketType type : kAllPacketTypes) {
      const bool as_original =
          type == PacketType::zero_rtt || (type == PacketType::initial && !saw_handshake);
      const bool as_negotiated = type == PacketType::handshake || type == PacketType::one_rtt ||
                                 (type == PacketType::initial && !saw_handshake);
      const bool expected =
          (as_original && version == original) || (as_negotiated && version == negotiated);
      QUICVET_CHECK(kServerTakes.expect(server.accepts(type, version) == expected,
                                        "expected the server to ", expected ? "take " : "drop ",
                                        type, " in ", version));
    }
  }
  return {};
}

Decision model_objection(const EventSetup& setup, const ParameterEvent& event, Version original) {
  const std::optional<Profile> profile = setup.scenario.server.profile;
  if (event.initial_scid != 1U) return Decision::close(0x08);
  if (!event.information) {
    return setup.requires_information(original) ? Decision::close(negotiation_code(profile))
                                                : Decision::proceed();
  }
  const auto errors = objections_to(*event.information, original, profile);
  return errors.empty() ? Decision::proceed() : Decision::close(errors.front());
}

Verdict negotiates(const EventSetup& setup, negotiation::Server& server, Version original,
                   Input& input, std::string* story) {
  const unsigned version = input.u8();
  const Version chosen = setup.version(version, original);
  // The list holds the Chosen Version unless the top bit is set.
  const unsigned list = input.u8();
  Versions available = setup.list(list, version >> 3);
  if (!bit(list, 7) && !has(available, chosen)) available.push_back(chosen);
  const unsigned options = input.u8();
  ParameterEvent event{std::nullopt, 1 ^ ((options >> 2) & 3)};
  if (bit(options, 4)) event.initial_scid.reset();
  event.finish(setup, options & 3, profile_of(setup.scenario.server.profile), chosen, available);
  event.tell(story, chosen, available);

  const auto seen = server.on_transport_parameters(
      wire::parse_transport_parameters(event.list, Role::client).value());
  narrate(story, "  the server's decision: ", decision_of(seen), ", version ",
          seen.value_or(std::nullopt));
  QUICVET_CHECK(kServerSelects.expect_equal("the decision", model_objection(setup, event, original),
                                            decision_of(seen)));
  if (!seen) return {};
  const auto pick = pick_of(setup.scenario, setup.scenario.server, original,
                            event.information ? available : Versions());
  kServerOutcomes.reach({has(setup.scenario.server.acceptable, original),
                         event.information.has_value(), server.retry_scid().has_value(),
                         !pick              ? 2U
                         : pick != original ? 1U
                                            : 0U});
  QUICVET_CHECK(kServerSelects.expect_equal("the selected version", pick, *seen));
  QUICVET_CHECK(takes_right_versions(setup, server, original, pick, false));
  server.on_handshake_packet();
  return takes_right_versions(setup, server, original, pick, true);
}

}  // namespace

Verdict server_decides_as_model(Input input, Sizes sizes, std::string* story) {
  const EventSetup setup(input, sizes);
  auto config = config_of(setup.scenario.server, setup.scenario.compatibility);
  config.missing = setup.missing;
  narrate(story, "server accepts ", config.acceptable, ", offers ", config.offered, ", converts ",
          config.convertible);
  QUICVET_CHECK(screens_first_datagram(setup, config, input, story));

  const Version original = setup.codes.one(input.u8(), 4);
  const unsigned token = input.u8();
  if (!has(config.acceptable, original) && !has(config.convertible, original)) return {};
  const wire::LongHeader initial{0xc0, original, setup.id(0), setup.id(1), {}};
  std::optional<negotiation::RetryState> retry;
  narrate(story, "a first flight in ", original);
  if (bit(token, 0)) {
    retry = {setup.version(token >> 3, original), setup.id(2), setup.id((token >> 1) & 3)};
    narrate(story, "  with a token for ", retry->version, " and ID ", retry->retry_scid);
    const bool valid = retry->version == original && ((token >> 1) & 3) == 0;
    QUICVET_CHECK(
        kRetryToken.expect_equal("the decision", valid ? Decision::proceed() : Decision::drop(),
                                 decision_of(negotiation::check_retry_token(*retry, initial))));
    if (!valid) return {};
  }
  negotiation::Server server(config, initial, retry);
  QUICVET_CHECK(kRetryToken.expect_equal("original_destination_connection_id",
                                         setup.id(retry ? 2 : 0), server.original_dcid()));
  QUICVET_CHECK(kRetryToken.expect_equal("retry_source_connection_id",
                                         retry ? std::optional(setup.id(0)) : std::nullopt,
                                         server.retry_scid()));
  QUICVET_CHECK(kServerSelects.expect_equal(
      "Available Versions", setup.scenario.server.fully_deployed, server.available()));
  QUICVET_CHECK(takes_right_versions(setup, server, original, std::nullopt, false));
  return negotiates(setup, server, original, input, story);
}

}  // namespace quicvet::rules
