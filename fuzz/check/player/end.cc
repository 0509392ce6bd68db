#include "fuzz/check/player/end.h"

namespace quicvet::check {

void End::compare_with_wire(const Exchange& exchange) const {
  // A server may refuse an Initial and keep no state, and a client may close an attempt that a VN
  // packet has ended.
  const Role role = config.role;
  const SentPacket* const newest = exchange.last_where(
      [&](const SentPacket& one) { return one.sender == role && one.type != PacketType::initial; });
  if (!newest || !newest->frames.close_code || !state().is_open()) return;
  // A server speaks of one connection, and a repeated Initial may have given it another.
  const SentPacket* const own = exchange.last(role, PacketType::handshake);
  const bool has_another = own && exchange.last_where([&](const SentPacket& one) {
    return one.sender == role && one.type <= PacketType::handshake && one.scid != own->scid;
  });
  if (has_another) return;
  throw WrongOutcome{text("its ", role, " sent a CONNECTION_CLOSE with ",
                          ErrorCode{*newest->frames.close_code},
                          ", and `outcome` still says QUICVET_OPEN")};
}

bool Requests::count(bool granted, const std::string& refusal) {
  auto found = std::ranges::find(
      granted_, refusal, [](const auto& one) -> auto& { return one.first; });
  if (found == granted_.end()) found = granted_.emplace(found, refusal, false);
  found->second |= granted;
  return granted;
}

std::string Requests::constant_refusal() const {
  const auto found = std::ranges::find(granted_, false, [](const auto& one) { return one.second; });
  return found == granted_.end() ? "" : found->first;
}

std::unique_ptr<End> EndFactory::create_nearest(EndConfig config) const {
  if (auto end = create(config)) return end;
  config.versions = stacks().of(config.role).versions;
  if (config.role == Role::server) config.offered = config.fully_deployed = config.versions;
  return create(config);
}

}  // namespace quicvet::check
