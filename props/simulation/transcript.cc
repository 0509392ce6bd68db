#include "props/simulation/transcript.h"

#include "props/rules/text.h"

namespace quicvet::simulation {
namespace {

const char* profile_name(std::optional<Profile> profile) {
  if (profile == std::nullopt) return "no version_information";
  return profile == Profile::draft04 ? "draft codepoints" : "RFC 9368";
}

std::string tell_packet(const SeenPacket& packet) {
  switch (packet.type) {
    case PacketType::version_negotiation: return text(packet.type, " ", packet.listed);
    case PacketType::one_rtt: return text(packet.type);
    case PacketType::unknown: return text("a packet in ", packet.version);
    default: break;
  }
  const bool is_initial = packet.type == PacketType::initial;
  return text(packet.version, " ", packet.type, packet.has_crypto ? " with CRYPTO" : "",
              is_initial && !packet.token.empty() ? " and a token" : "",
              is_initial && !packet.opened ? " that does not open" : "");
}

std::string tell_server(const ServerSetup& server) {
  return text("accepts ", server.acceptable, ", offers ", server.offered, ", fully deployed ",
              server.fully_deployed,
              server.convertible.empty() ? "" : text(", converts ", server.convertible),
              server.follows_client_order ? ", follows the client's order" : "",
              server.sends_retry ? ", sends Retry" : "", "; ", profile_name(server.profile), "\n");
}

std::string tell_setup(const Scenario& scenario) {
  const ClientSetup& client = scenario.client;
  const bool literal = client.downgrade == negotiation::DowngradePolicy::literal;
  std::string story =
      text("client: starts with ", client.original, ", prefers ", client.preferred, "; ",
           profile_name(client.profile), literal ? ", literal reading" : "", "\n");
  story += text("server: ", tell_server(scenario.server_for(0)));
  if (scenario.roll_out)
    story += text("server after a VN packet: ", tell_server(scenario.server_for(1)));
  story += "compatible:";
  // A later row is left out of the story unless it has a part in it.
  const auto is_told = [&](const VersionSpec& row) {
    return &row - scenario.table.data() < 4 || client.supports(row.number) ||
           has(scenario.server.acceptable, row.number);
  };
  for (const VersionSpec& from : scenario.table) {
    for (const VersionSpec& to : scenario.table) {
      if (&from != &to && is_told(from) && is_told(to) &&
          scenario.compatibility.allows(from.number, to.number)) {
        story += text(" ", from.number, ">", to.number);
      }
    }
  }
  return story + "\n";
}

}  // namespace

std::string to_text(const Outcome& outcome) {
  const std::string reason = outcome.reason.empty() ? "" : text(": ", outcome.reason);
  switch (outcome.state) {
    case Outcome::State::complete: return text("completes in ", outcome.version);
    case Outcome::State::closed: return text("closes with ", outcome.code, reason);
    case Outcome::State::peer_closed: return text("is closed by its peer with ", outcome.code);
    case Outcome::State::abandoned: return text("gives up", reason);
    case Outcome::State::pending: break;
  }
  return "does not finish";
}

const SeenPacket* SeenDatagram::find(PacketType type) const {
  for (const SeenPacket& packet : packets) {
    if (packet.type == type) return &packet;
  }
  return nullptr;
}

const SeenPacket* Event::first_sent(PacketType type) const {
  for (const SeenDatagram& datagram : sent) {
    if (const SeenPacket* packet = datagram.find(type)) return packet;
  }
  return nullptr;
}

std::string tell_datagram(const SeenDatagram& datagram) {
  std::string packets;
  for (const SeenPacket& packet : datagram.packets) {
    packets += text(packets.empty() ? "" : " + ", tell_packet(packet));
  }
  return text(packets.empty() ? "no valid packet" : packets,
              datagram.genuine ? "" : " (from the network)");
}

std::string tell(const Scenario& scenario, const Transcript& transcript) {
  std::string story = tell_setup(scenario);
  for (const Event& event : transcript.events) {
    for (const std::string& action : event.network) story += text("  network ", action, "\n");
    if (event.received)
      story += text("  ", event.role, " receives ", tell_datagram(*event.received), "\n");
    for (const SeenDatagram& datagram : event.sent) {
      story += text("  ", event.role, " sends ", tell_datagram(datagram), "\n");
    }
    if (event.after.state != event.before.state)
      story += text("  ", event.role, " ", event.after, "\n");
  }
  story += text("result: client ", transcript.client);
  if (!transcript.attempts.empty()) story += text("; server ", transcript.attempts.back().server);
  return story + "\n";
}

}  // namespace quicvet::simulation
