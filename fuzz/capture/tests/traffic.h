// What the tests of made-up traffic share.
#pragma once

#include "fuzz/capture/checks/conversation.h"
#include "fuzz/capture/checks/rules.h"
#include "fuzz/capture/dissect/describe.h"
#include "fuzz/support/as_text.h"

namespace quicvet::capture {

using Traffic = std::vector<Sent>;

inline constexpr Role kClient = Role::client;
inline constexpr Role kServer = Role::server;

inline Traffic& operator+=(Traffic& traffic, const Traffic& more) {
  traffic.insert(traffic.end(), more.begin(), more.end());
  return traffic;
}

inline Buffer hex(std::string_view digits) { return from_hex(digits).value(); }

inline Sent hello_of(Conversation& talk, Role sender = kClient,
                     const Conversation::Edit& edit = {}) {
  return talk.send(sender, PacketType::initial, talk.hello_frame(sender, PacketType::initial),
                   edit);
}

// As one datagram.
inline Sent joined(const Traffic& parts) {
  Sent whole{parts.front().path};
  for (const Sent& part : parts)
    whole.datagram.insert(whole.datagram.end(), part.datagram.begin(), part.datagram.end());
  return whole;
}

// Each packet as CONNECTION, c or s for its sender, and its number or why it has none.
inline std::string outline(const Followed& followed) {
  std::string all;
  for (const DissectedDatagram& seen : followed.datagrams) {
    for (const DissectedPacket& packet : seen.packets) {
      all += text(all.empty() ? "" : " ", packet.connection, text(packet.sender).substr(0, 1), ":");
      all += packet.number
                 ? text(packet.number->value)
                 : text(packet.unopened ? json_name(*packet.unopened) : json_name(packet));
    }
  }
  return all;
}

inline Followed follow_traffic(const Traffic& traffic, const std::string& key_log = "",
                               const FollowOptions& options = {}) {
  return follow_all(capture_of(traffic), as_bytes(key_log), options);
}

inline std::string outline(const Traffic& traffic, const std::string& key_log = "",
                           const FollowOptions& options = {}) {
  return outline(follow_traffic(traffic, key_log, options));
}

}  // namespace quicvet::capture
