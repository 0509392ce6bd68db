#include "fuzz/check/subjects/ends/lender.h"

namespace quicvet::check {
namespace {

std::optional<wire::ServerHello> as_server_hello(Bytes message) {
  if (wire::MessageType{message[0]} != wire::MessageType::server_hello) return std::nullopt;
  const auto hello = wire::parse_server_hello(message.subspan(4));
  return hello ? std::optional(*hello) : std::nullopt;
}

bool awaits_peer(Bytes last_message) {
  if (const auto hello = as_server_hello(last_message)) return hello->is_hello_retry_request();
  const wire::MessageType type{last_message[0]};
  return type == wire::MessageType::client_hello || type == wire::MessageType::finished;
}

}  // namespace

void LoggedTls::copy_secrets(const End& end, PacketType up_to) {
  for (const TrafficSecret& logged : end.secrets()) {
    if (logged.level > up_to) continue;
    const auto earlier = std::ranges::find_if(secrets, [&](const TrafficSecret& one) {
      return one.sender == logged.sender && one.level == logged.level;
    });
    (earlier == secrets.end() ? secrets.emplace_back() : *earlier) = logged;
  }
}

bool LoggedTls::note_hello(Bytes message) {
  const auto hello = as_server_hello(message);
  if (hello) suite = crypto::find_suite(hello->cipher_suite).value_or(suite);
  return hello && hello->is_hello_retry_request();
}

const Buffer* LoggedTls::handshake_secret(Role sender) const {
  for (const TrafficSecret& one : secrets) {
    if (one.sender == sender && one.level == PacketType::handshake) return &one.value;
  }
  return nullptr;
}

class Lender::Listener : public LoggedTls {
 public:
  explicit Listener(Lender& lender) : lender_(lender) {}

  void read(PacketType level, Bytes message) override {
    note_hello(message);
    lender_.heard_.emplace_back(level, to_buffer(message));
  }
  void catch_up() override { copy_secrets(*lender_.end, PacketType::handshake); }

 private:
  Lender& lender_;
};

Lender::Lender(std::unique_ptr<End> made, Attempt start)
    : end(std::move(made)),
      peer(peer_of(end->config.role), std::move(start)),
      listener_(std::make_unique<Listener>(*this)) {}

// Returns whether the end sent any.
bool Lender::pass_datagrams(bool again) {
  for (const Buffer& datagram : peer.take(again)) end->receive(datagram);
  const Datagrams flight = end->take();
  for (const Buffer& datagram : flight) peer.receive(datagram);
  // A server's TLS starts once the hello is whole.
  if (listener_ && !peer.hello().empty()) peer.start(std::move(listener_));
  return !flight.empty();
}

Lender::Messages Lender::answer(Bytes hello) {
  // Acknowledgments free what its amplification limit or its congestion window holds back.
  constexpr int kMostRounds = 100;
  constexpr int kMostWaits = 12;
  constexpr std::chrono::milliseconds kWait{100};
  if (listener_ && peer.role == Role::client) peer.start(std::move(listener_));
  peer.space(PacketType::initial).write(hello);
  bool is_idle = false;
  for (int round = 0, waits = 0; round < kMostRounds && waits < kMostWaits; ++round) {
    is_idle = !pass_datagrams(is_idle);
    if (!end->state().is_open()) break;
    if (!heard_.empty() && (awaits_peer(heard_.back().second) || end->secrets().empty())) break;
    if (!is_idle) continue;
    ++waits;
    end->advance(kWait);
  }
  return std::exchange(heard_, {});
}

}  // namespace quicvet::check
