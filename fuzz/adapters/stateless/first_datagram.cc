// What a server does with a datagram that belongs to no connection: asked of decide_first_datagram,
// and of a listening endpoint. The input is a UDP payload.
#include "fuzz/adapters/endpoints/peer.h"
#include "fuzz/adapters/stateless/answers.h"
#include "fuzz/adapters/stateless/samples.h"
#include "lib/wire/datagram.h"

namespace quicvet::adapters {
namespace {

const Rule kSmallUnanswered("stack.vn-for-small-datagram");
const Rule kOnlyUnsupported("stack.vn-unprovoked");
const Rule kUnsupportedAnswered("stack.vn-sent");
const Rule kIdsDoNotMatter("stack.vn-for-any-ids");
const Rule kOnlyInitialsStart("stack.first-datagram-dropped");
const Rule kInitialsStart("stack.first-datagram-accepted");

// `answers(datagram)` says whether the server sends a VN packet for it.
template <typename Answers>
void judge_negotiation_choice(Trial& trial, const Adapter& adapter, Bytes datagram, bool answered,
                              const Answers& answers) {
  const auto header = wire::parse_long_header(datagram);
  if (!header || header->version == kNegotiationVersion || adapter.speaks(header->version)) {
    trial.expect(kOnlyUnsupported, !answered, "it drew a VN packet");
  } else if (datagram.size() < wire::kMinInitialDatagramSize) {
    trial.expect(kSmallUnanswered, !answered, "it drew a VN packet");
  } else if (trial.expect(kIdsDoNotMatter, answered || !answers(with_ordinary_ids(datagram)),
                          "it drew no VN packet, though it does with IDs of 8 bytes")) {
    trial.expect(kUnsupportedAnswered, answered, "it drew no VN packet");
  }
}

void judge_admission(Trial& trial, const Adapter& adapter, Bytes datagram, bool admitted) {
  const auto header = wire::parse_long_header(datagram);
  if (!header || !adapter.speaks(header->version)) {
    trial.expect(kOnlyInitialsStart, !admitted, "it was not dropped");
    return;
  }
  const VersionSpec* const spec = find_version(header->version);
  if (!spec) return;
  const auto is_of_type = [&](PacketType type) {
    return ((datagram[0] ^ wire::long_first_byte(*spec, type)) & 0x30) == 0;
  };
  const bool may_start =
      is_of_type(PacketType::initial) && datagram.size() >= wire::kMinInitialDatagramSize;
  // A server may keep a 0-RTT packet for its Initial, or answer it with a Retry.
  if (std::max(header->dcid.size(), header->scid.size()) > kMaxConnectionIdSize ||
      !(may_start || is_of_type(PacketType::zero_rtt))) {
    trial.expect(kOnlyInitialsStart, !admitted, "it was not dropped");
  } else if (const auto packet = wire::parse_packet(datagram, {.require_fixed_bit = true});
             may_start && packet && packet->dcid.size() >= 8 && packet->token.empty()) {
    trial.expect(kInitialsStart, admitted, "it was dropped");
  }
}

void ask_function(const Adapter& adapter, Bytes datagram, Trial& trial) {
  const auto answers = [&](Bytes asked) {
    return adapter->decide_first_datagram(to_c(asked)) == QUICVET_SEND_VERSION_NEGOTIATION;
  };
  const std::uint32_t decision = adapter->decide_first_datagram(to_c(datagram));
  const bool negotiates = decision == QUICVET_SEND_VERSION_NEGOTIATION;
  judge_negotiation_choice(trial, adapter, datagram, negotiates, answers);
  if (!negotiates) judge_admission(trial, adapter, datagram, decision != QUICVET_DROP);
}

void ask_listener(const Adapter& adapter, Bytes datagram, Trial& trial) {
  const std::vector<Version> versions = from_c(adapter->versions);
  const auto server = Peer::create(adapter, server_of(versions));
  if (!server) return;
  // The VN packet that it answers with, or nothing.
  const auto answer_to = [&](Bytes asked) {
    server->receive(asked);
    Buffer found;
    for (const Buffer& answer : server->take()) {
      const auto header = wire::parse_long_header(answer);
      if (header && header->version == kNegotiationVersion) found = answer;
    }
    return found;
  };
  const Buffer answer = answer_to(datagram);
  judge_negotiation_choice(trial, adapter, datagram, !answer.empty(),
                           [&](Bytes asked) { return !answer_to(asked).empty(); });
  if (const auto question = wire::parse_long_header(datagram); question && !answer.empty()) {
    judge_version_negotiation(trial, answer, *question, versions);
  }
}

void run_datagram(const Subject& subject, Bytes datagram, Trial& trial) {
  if (datagram.empty()) return;
  trial.set_context(outline(datagram));
  if (subject.server->decide_first_datagram) ask_function(subject.server, datagram, trial);
  if (subject.server.has_endpoints()) ask_listener(subject.server, datagram, trial);
}

}  // namespace

const Target kDatagramTarget{"datagram",
                             [](const Subject& subject) {
                               return subject.server->decide_first_datagram ||
                                      subject.server.has_endpoints();
                             },
                             [](const Subject&) { return sample_datagrams(); }, run_datagram};

}  // namespace quicvet::adapters
