#include "fuzz/adapters/endpoints/peer.h"

#include <algorithm>

#include "fuzz/adapters/endpoints/identity.h"
#include "lib/wire/datagram.h"
#include "props/rules/text.h"

namespace quicvet::adapters {
namespace {

class CVersions {
 public:
  explicit CVersions(const std::vector<Version>& versions) {
    for (const Version version : versions) values_.push_back(version.value);
  }
  quicvet_versions view() const { return {values_.data(), values_.size()}; }

 private:
  std::vector<std::uint32_t> values_;
};

struct KeyLogLabel {
  std::string_view label;
  Role sender;
  PacketType level;
};
constexpr std::array<KeyLogLabel, 5> kKeyLogLabels{{
    {"CLIENT_EARLY_TRAFFIC_SECRET", Role::client, PacketType::zero_rtt},
    {"CLIENT_HANDSHAKE_TRAFFIC_SECRET", Role::client, PacketType::handshake},
    {"SERVER_HANDSHAKE_TRAFFIC_SECRET", Role::server, PacketType::handshake},
    {"CLIENT_TRAFFIC_SECRET_0", Role::client, PacketType::one_rtt},
    {"SERVER_TRAFFIC_SECRET_0", Role::server, PacketType::one_rtt},
}};

}  // namespace

std::unique_ptr<Peer> Peer::create(const Adapter& adapter, const PeerConfig& config) {
  auto peer = std::make_unique<Peer>(adapter, config);
  const CVersions versions(config.versions);
  const CVersions offered(config.offered);
  const CVersions fully_deployed(config.fully_deployed);
  const quicvet_config fields{.role = config.role == Role::server ? QUICVET_SERVER : QUICVET_CLIENT,
                              .versions = versions.view(),
                              .original_version = config.original.value,
                              .cipher_suite = config.cipher_suite,
                              .resume = config.resume ? config.resume->endpoint_ : nullptr,
                              .misuse_ticket = config.misuse_ticket,
                              .offered = offered.view(),
                              .fully_deployed = fully_deployed.view(),
                              .send_retry = config.send_retry,
                              .certificate = to_c(certificate()),
                              .private_key = to_c(private_key()),
                              .log_secret = log_secret,
                              .log = peer.get()};
  peer->endpoint_ = adapter->create(&fields);
  if (!peer->endpoint_) return nullptr;
  return peer;
}

Peer::~Peer() {
  if (endpoint_) adapter_->destroy(endpoint_);
}

void Peer::receive(Bytes datagram) {
  if (datagram.empty()) return;
  // A block of just that size lets ASan see a read past its end.
  const Buffer exact = to_buffer(datagram);
  adapter_->receive(endpoint_, to_c(exact));
}

std::vector<Buffer> Peer::take() {
  static Buffer room(wire::kMaxDatagramSize);
  // No flight comes near this; an endpoint that never runs dry must not fill the memory.
  constexpr std::size_t kMaxFlight = 64;
  std::vector<Buffer> flight;
  while (flight.size() < kMaxFlight) {
    const std::size_t size = adapter_->take(endpoint_, room.data(), room.size());
    if (size == 0) break;
    flight.push_back(to_buffer(Bytes(room).first(std::min(size, room.size()))));
  }
  return flight;
}

void Peer::advance(std::chrono::nanoseconds time) {
  adapter_->advance(endpoint_, static_cast<std::uint64_t>(time.count()));
}

quicvet_outcome Peer::outcome() const {
  quicvet_outcome outcome{};
  adapter_->outcome(endpoint_, &outcome);
  return outcome;
}

std::string Peer::state() const {
  const quicvet_outcome now = outcome();
  switch (now.state) {
    case QUICVET_OPEN:
      return now.version ? text("completed in ", Version{now.version}) : "is still waiting";
    case QUICVET_CLOSED: return text("closed with ", ErrorCode{now.error_code});
    case QUICVET_CLOSED_BY_PEER: return text("was closed with ", ErrorCode{now.error_code});
    default: return "gave up";
  }
}

void Peer::log_secret(void* self, const char* label, quicvet_bytes secret) {
  for (const KeyLogLabel& known : kKeyLogLabels) {
    if (known.label != label) continue;
    static_cast<Peer*>(self)->secrets_.push_back(
        {known.sender, known.level, to_buffer(from_c(secret))});
  }
}

}  // namespace quicvet::adapters
