// Each test of the judges plays one fault, and names every rule that it breaks and who is blamed. A
// "?" marks a breach that is not certain.
#pragma once

#include <gmock/gmock.h>

#include <set>

#include "fuzz/capture/tests/traffic.h"

namespace quicvet::capture {

using testing::HasSubstr;
using Parameters = std::map<std::uint64_t, Buffer>;

inline constexpr PacketType kLongInitial = PacketType::initial;
inline constexpr PacketType kHandshake = PacketType::handshake;
inline constexpr PacketType kShort = PacketType::one_rtt;

// The rules that the tests so far have seen broken.
inline std::set<std::string_view> tripped;

inline std::string blamed(const Traffic& traffic, const Conversation& talk) {
  std::set<std::string> all;
  const Followed followed = follow_traffic(traffic, talk.key_log());
  for (const Blame& breach : followed.breaches) {
    EXPECT_NE(breach.verdict.rule().entry.subjects & rules::kCapture, 0U)
        << breach.verdict.rule().id;
    tripped.insert({breach.verdict.rule().id, breach.doubt.empty() ? "" : "capture.unproven"});
    all.insert(text(breach.end, " ", breach.verdict.rule().id, breach.doubt.empty() ? "" : "?"));
    EXPECT_THAT(followed.description(), HasSubstr("note: " + breach.note));
  }
  std::string words;
  for (const std::string& one : all) words += (words.empty() ? "" : ", ") + one;
  return words;
}

// Acknowledges 0 to `largest`, which is below 64.
inline Sent ack(Conversation& talk, Role sender, std::uint8_t largest, PacketType type = kShort) {
  return talk.send(sender, type, Buffer{2, largest, 0, 0, largest});
}

inline Sent close(Conversation& talk, Role sender, std::uint8_t code, PacketType type = kShort) {
  return talk.send(sender, type, Buffer{0x1c, code, 0, 0});
}

// With the client's Finished.
inline Traffic completed(Conversation& talk) {
  Traffic traffic = talk.handshake();
  traffic.push_back(talk.send(kClient, kHandshake, hex("06000514000001aa")));
  return traffic;
}

inline Conversation with_parameter(Role role, std::uint64_t id,
                                   const std::optional<std::string>& value) {
  return Conversation({.edit_parameters = [=](Role sender, Parameters& parameters) {
    if (sender == role && value) parameters[id] = hex(*value);
    if (sender == role && !value) parameters.erase(id);
  }});
}

}  // namespace quicvet::capture
