// usage: send_flights HOST:PORT <NAMES
// Sends each named flight to a server on loopback. Prints its name, and "accepted" if a ServerHello
// or a HelloRetryRequest came back, or else what did. Without an address, it lists the versions and
// the variations.
#include <iostream>
#include <utility>

#include "fuzz/check/cases/flights/client.h"
#include "fuzz/check/subjects/running/udp.h"
#include "fuzz/os/scan.h"
#include "lib/crypto/protection.h"
#include "lib/wire/frames.h"
#include "lib/wire/tls.h"
#include "props/rules/text.h"

namespace quicvet::check {
namespace {

class ServerPath : public FlightPath {
 public:
  explicit ServerPath(std::unique_ptr<Link> link) : link_(std::move(link)) {}

  // quic-go loses an Initial that arrives while it sets the connection up. So the datagram after
  // the first one is held back, as a network may, until the server has answered.
  void send(Bytes datagram, const std::string& words) override {
    if (sent_initials_ == 1 && !has_answered_) early_ = next();
    link_->send(datagram, 0);
    if (contains(words, "CRYPTO") && !contains(words, "wrong tag")) ++sent_initials_;
  }

  // Throws std::runtime_error with what came instead.
  Buffer receive(PacketType type, Buffer /*likely*/, const std::string& /*words*/) override {
    while (const auto received = next()) {
      const PacketType seen = wire::parse_packet(received->bytes).value().type;
      if (seen == type) {
        has_retried_ |= type == PacketType::retry;
        if (type == PacketType::initial) initials_.push_back(received->bytes);
        return received->bytes;
      }
      // Each datagram of the first try may draw a Retry.
      if (seen == PacketType::version_negotiation || (seen == PacketType::retry && !has_retried_)) {
        throw std::runtime_error(to_text(seen));
      }
    }
    throw std::runtime_error("silence");
  }

  // The server's datagrams that start with an Initial, from the first on.
  const Buffer& initial(std::size_t index) {
    if (index == initials_.size()) receive(PacketType::initial, {}, "");
    return initials_[index];
  }

 private:
  std::optional<Received> next() {
    has_answered_ = sent_initials_ > 0;
    return early_ ? std::exchange(early_, {}) : link_->receive(time_after(Seconds(10)));
  }

  std::unique_ptr<Link> link_;
  std::optional<Received> early_;
  std::vector<Buffer> initials_;
  unsigned sent_initials_ = 0;
  bool has_answered_ = false;
  bool has_retried_ = false;
};

std::string answer_to(const Flight& flight, ServerPath path) try {
  const Buffer key_id = send_flight(flight, path);
  crypto::PacketKeys keys(crypto::initial_keys(flight.spec(), {key_id}, Role::server));
  std::optional<PacketNumber> last;
  for (std::size_t index = 0;; ++index) {
    const Buffer& datagram = path.initial(index);
    Buffer scratch(datagram.size());
    const auto opened = crypto::open(keys, wire::parse_packet(datagram).value(), last, scratch);
    if (!opened) return "an Initial that does not open";
    last = opened->header.number;
    for (wire::Reader frames(opened->payload); !frames.empty();) {
      const wire::Frame frame = wire::parse_frame(frames).value();
      if (const auto* close = std::get_if<wire::ConnectionCloseFrame>(&frame)) {
        return "closed with " + hex_number(close->code.value);
      }
      const auto* hello = std::get_if<wire::CryptoFrame>(&frame);
      if (hello != nullptr && hello->offset.value == 0 && !hello->data.empty() &&
          wire::MessageType{hello->data[0]} == wire::MessageType::server_hello) {
        return "accepted";
      }
    }
  }
} catch (const std::exception& error) {
  return error.what();
}

}  // namespace
}  // namespace quicvet::check

int main(int count, char** arguments) {
  using namespace quicvet::check;
  const std::vector<std::string> words(arguments, arguments + count);
  if (words.size() < 2) {
    const auto battery = flight_battery();
    for (const std::vector<Flight>& stage : std::span(battery).first(2)) {
      for (const Flight& flight : stage) std::cout << flight.name() << '\n';
    }
    return 0;
  }
  const LinkMaker make_link =
      links_to_server(parse_server_address(words.at(1), false), words[1], {});
  std::vector<Flight> flights;
  for (std::string name; std::cin >> name;) flights.push_back(Flight::named(name));
  for (const Flight& flight : flights) {
    std::cout << flight.name() << ' ' << answer_to(flight, ServerPath(make_link())) << '\n';
  }
}
