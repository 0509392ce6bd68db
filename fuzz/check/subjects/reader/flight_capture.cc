#include "fuzz/check/subjects/reader/flight_capture.h"

#include "fuzz/capture/files/pcap_writer.h"
#include "fuzz/check/cases/flights/client.h"
#include "fuzz/check/cases/flights/hello.h"
#include "props/rules/text.h"

namespace quicvet::check {
namespace {

// In 198.18.0.0/15, which is kept for tests (RFC 2544), or 2001:db8::/32. No other protocol is
// known by these ports.
capture::Path path_of(const Flight& flight) {
  const Buffer bytes = flight.bytes_for("addresses", 5);
  const auto address = [&](std::size_t host, unsigned port) {
    const auto net = static_cast<std::uint8_t>(18 + host);
    capture::Address made{4, {198, net, bytes[2 * host], bytes[2 * host + 1]}, std::uint16_t(port)};
    if (!flight.has(Variation::ipv6)) return made;
    capture::Address wide = capture::example_address(6, 1, made.port);
    std::copy_n(made.ip.begin() + 1, 3, wide.ip.end() - 3);
    return wide;
  };
  const unsigned server_port = flight.has(Variation::low_client_port) ? 60443
                               : flight.has(Variation::other_port)    ? 8443
                                                                      : 443;
  return {address(0, 56000U + bytes[4]), address(1, server_port)};
}

class RecordedPath : public FlightPath {
 public:
  void record(const Flight& flight) {
    path_ = path_of(flight);
    send_flight(flight, *this);
  }

  void send(Bytes datagram, const std::string& words) override {
    file.add(path_, datagram, ++microseconds_);
    exchange += text("client: ", words, " (", datagram.size(), " bytes)\n");
  }

  Buffer receive(PacketType /*type*/, Buffer likely, const std::string& words) override {
    file.add(path_.reversed(), likely, ++microseconds_);
    exchange += text("server: ", words, " (", likely.size(), " bytes)\n");
    return likely;
  }

  capture::PcapWriter file{capture::PcapForm{}};
  std::string exchange;

 private:
  capture::Path path_;
  std::uint64_t microseconds_ = 1'700'000'000'000'000;  // Some readers take a time of 0 for none.
};

}  // namespace

Buffer capture_of(std::span<const Flight> flights) {
  RecordedPath path;
  for (const Flight& flight : flights) path.record(flight);
  return path.file.take();
}

std::string expected_names_of(std::span<const Flight> flights) {
  std::string lines;
  for (const Flight& flight : flights) {
    lines +=
        text(lines.empty() ? "" : ",", "\n", R"( {"case": ")", flight.name(), R"(", "client": ")",
             path_of(flight).source, R"(", "name": ")", server_name_of(flight),
             R"(", "authentic": )", flight.has(Variation::wrong_tag) ? "false}" : "true}");
  }
  return text(R"({"format": 1, "flights": [)", lines, "\n]}\n");
}

std::string exchange_of(const Flight& flight) {
  RecordedPath path;
  path.record(flight);
  return path.exchange;
}

}  // namespace quicvet::check
