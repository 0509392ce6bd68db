#include <algorithm>

#include "fuzz/capture/checks/conversation.h"
#include "fuzz/capture/checks/rules.h"
#include "fuzz/support/as_text.h"
#include "props/rules/input.h"

namespace quicvet::capture {
namespace {

const rules::Rule kGenuineOpens("capture.genuine-opens");

enum Step : std::uint8_t {
  kPing,
  kUpdateKeys,
  kIssueId,
  kMigrate,
  kLosePackets,
  kReorder,
  kStepKinds
};

Conversation::Form form_from(rules::Input& script) {
  constexpr std::array<std::size_t, 4> kIdSizes{0, 3, 8, 20};
  const unsigned bits = script.u8();
  return {.spec = &known_versions()[bits & 3],
          .suite = crypto::kSuites.at((bits >> 2) & 3),
          .client_id_size = kIdSizes.at((bits >> 4) & 3),
          .server_id_size = kIdSizes.at(bits >> 6)};
}

void take_step(unsigned step, const Conversation::Form& form, Conversation& talk,
               std::vector<Sent>& traffic) {
  const Role sender = (step & 0x80) != 0 ? Role::server : Role::client;
  const bool has_id = (sender == Role::client ? form.client_id_size : form.server_id_size) > 0;
  switch ((step & 0x7f) % kStepKinds) {
    case kUpdateKeys: talk.update_keys(sender); break;
    case kIssueId:
      if (has_id) traffic.push_back(talk.issue_id(sender));
      break;
    case kMigrate:
      // Without an ID, nothing ties a packet on a new path to its connection.
      if (form.server_id_size == 0) break;
      talk.move_client_to(static_cast<std::uint16_t>(40000 + step));
      traffic.push_back(talk.ping(Role::client));
      break;
    case kLosePackets:
      talk.skip_numbers(sender, PacketType::one_rtt, std::uint64_t{3} * (step & 0x7f));
      break;
    case kReorder: return std::swap(traffic.back(), traffic[traffic.size() - 2]);
    default: break;
  }
  traffic.push_back(talk.ping(sender));
}

// In `spec`, if that is not null.
rules::Verdict story_opens(Bytes script, const VersionSpec* spec) {
  rules::Input input(script);
  Conversation::Form form = form_from(input);
  if (spec != nullptr) form.spec = spec;
  Conversation talk(form);
  const unsigned opening = input.u8();
  std::vector<Sent> traffic = talk.handshake();
  if ((opening & 1) != 0) std::swap(traffic[0], traffic[1]);
  if ((opening & 2) != 0) std::swap(traffic[1], traffic[2]);
  constexpr std::array kTypes{PacketType::one_rtt, PacketType::initial, PacketType::handshake,
                              PacketType::zero_rtt};
  const PacketType type = kTypes.at((opening >> 2) & 3);
  const std::size_t steps = type == PacketType::zero_rtt ? 0 : 2 * (opening >> 5);
  for (const std::uint8_t step : input.bytes(steps)) take_step(step, form, talk, traffic);

  // The rest of the input is the payload of one more packet, which takes it past the AEAD.
  const Role sender =
      (opening & 16) != 0 && type != PacketType::zero_rtt ? Role::server : Role::client;
  const Bytes rest = input.bytes(1400);
  traffic.push_back(talk.send(sender, type, rest));
  // The same bytes also follow a packet in its datagram.
  Buffer& last = traffic.emplace_back(talk.send(sender, PacketType::handshake, Buffer{1})).datagram;
  last.insert(last.end(), rest.begin(), rest.end());

  const Followed followed =
      follow_all(capture_of(traffic), as_bytes(talk.key_log()), {.search_budget = 0});
  QUICVET_CHECK(kGenuineOpens.expect(followed.datagrams.size() == traffic.size(), traffic.size(),
                                     " were sent, and the report is:\n", followed.description()));
  for (std::size_t i = 0; i < traffic.size(); ++i) {
    const Sent& sent = traffic[i];
    const DissectedPacket& seen = followed.datagrams[i].packets[0];
    const bool alike = seen.type == sent.type && seen.number == sent.number &&
                       seen.dcid == sent.dcid && seen.payload == sent.payload &&
                       seen.connection == 1;
    if (!alike) {
      return kGenuineOpens.expect(false, "frame ", i + 1, " has number ", sent.number.value,
                                  ", and the report is:\n", followed.description());
    }
  }
  return {};
}

}  // namespace

rules::Verdict genuine_packets_open(Bytes script) {
  // An input has two bits for its version, so every later row is played too.
  for (const VersionSpec& later : known_versions().subspan(4))
    QUICVET_CHECK(story_opens(script, &later));
  return story_opens(script, nullptr);
}

}  // namespace quicvet::capture
