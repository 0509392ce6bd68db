#include "fuzz/tool/inspect/seeds.h"

#include "fuzz/capture/dissect/describe.h"
#include "fuzz/targets/inputs/first_flight.h"
#include "fuzz/targets/inputs/protected_packet.h"
#include "fuzz/targets/inputs/version_information.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

// Without its keys, one 1-RTT packet is like any other to a target.
constexpr std::size_t kMaxShortHeaders = 4;
constexpr std::size_t kMaxFlightDatagrams = 6;
constexpr std::size_t kMaxPendingFlights = 1024;
constexpr std::size_t kCaptureSeedSize = 6000;

}  // namespace

std::string label_of(const capture::DissectedDatagram& seen) {
  return text(seen.datagram.frame, "-", capture::json_name(seen.packets.front()));
}

void SeedMaker::add(const capture::DissectedDatagram& seen) {
  if (seen.datagram.cut()) return;
  const std::string label = label_of(seen);
  add_payload(seen, label);
  add_to_capture(seen.datagram);
  for (const capture::DissectedPacket& packet : seen.packets) {
    if (packet.version && find_version(*packet.version) == nullptr) continue;
    if (packet.type == PacketType::initial && packet.number) add_initial(seen, packet, label);
    for (const capture::DissectedHello& hello : packet.hellos)
      add_hello(hello, text(seen.datagram.frame, "-", hello.sender));
  }
}

void SeedMaker::finish() {
  if (!capture_.empty()) emit_("capture", "start", capture_);
}

void SeedMaker::add_payload(const capture::DissectedDatagram& seen, const std::string& label) {
  const PacketType type = seen.packets.front().type;
  if (type == PacketType::one_rtt && ++short_headers_ > kMaxShortHeaders) return;
  emit_("header", label, seen.datagram.payload);
  emit_("datagram", label, seen.datagram.payload);
  if (type == PacketType::version_negotiation || type == PacketType::unknown) {
    emit_("version_negotiation", label, seen.datagram.payload);
  }
}

void SeedMaker::add_initial(const capture::DissectedDatagram& seen,
                            const capture::DissectedPacket& packet, const std::string& label) {
  const wire::Packet parsed = wire::parse_packet(seen.bytes_of(packet)).value();
  const Role sender = packet.sender.value_or(Role::client);
  const auto number_size = parsed.body.size() - packet.payload.size() - wire::kTagSize;
  const auto first_byte =
      static_cast<std::uint8_t>((parsed.first_byte & 0xf0U) | (number_size - 1));
  const auto header =
      wire::plain_header_of(parsed, first_byte, packet.number.value_or(PacketNumber{}));
  emit_("protected_packet", label,
        fuzz::encode_protected_packet(*parsed.spec, header, packet.payload, sender));
  if (sender != Role::client) return;

  if (flights_.size() > kMaxPendingFlights) flights_.erase(flights_.begin());
  Flight& flight = flights_[packet.connection];
  if (flight.complete) return;
  if (!same_bytes(flight.token, parsed.token))
    flight = {to_buffer(parsed.token)};  // After a Retry.
  const Bytes datagram = seen.datagram.payload;
  if (flight.datagrams.size() < kMaxFlightDatagrams &&
      (flight.datagrams.empty() || !same_bytes(flight.datagrams.back(), datagram))) {
    flight.datagrams.push_back(to_buffer(datagram));
  }
  if (packet.hellos.empty()) return;
  emit_("first_flight", label, fuzz::encode_first_flight(flight.datagrams));
  flight = {.complete = true};
}

void SeedMaker::add_hello(const capture::DissectedHello& hello, const std::string& label) {
  for (const capture::DissectedVersionInformation& information : hello.version_information) {
    emit_("version_information", label,
          fuzz::encode_version_information(
              {hello.sender, information.profile, false, information.value}));
  }
  // A server's list was encrypted, and holds its stateless reset token.
  if (hello.sender == Role::server || hello.transport_parameters.empty()) return;
  const Profile profile =
      hello.version_information.empty() ? Profile::rfc9368 : hello.version_information[0].profile;
  emit_(
      "version_information", label + "-parameters",
      fuzz::encode_version_information({hello.sender, profile, true, hello.transport_parameters}));
}

// Written anew, to leave out the addresses, the other traffic and any embedded secrets.
void SeedMaker::add_to_capture(const capture::Datagram& datagram) {
  if (capture_.size() + datagram.payload.size() > kCaptureSeedSize) return;
  const auto stand_in = [](const capture::Address& address, const capture::Address& peer) {
    return capture::example_address(address.ip_version == 6 ? 6 : 4, address < peer ? 1 : 2,
                                    address.port);
  };
  const capture::Path& path = datagram.path;
  writer_.add({stand_in(path.source, path.destination), stand_in(path.destination, path.source)},
              datagram.payload);
  const Buffer written = writer_.take();
  capture_.insert(capture_.end(), written.begin(), written.end());
}

}  // namespace quicvet::tool
