// A datagram for a server that has no connection.
#include "fuzz/check/judges/server_answers.h"
#include "fuzz/check/subjects/ends/play.h"

namespace quicvet::check {

void play_first_datagram(const EndFactory& factory, Bytes datagram, Trial& trial) {
  const Capabilities& stack = factory.stacks().server;
  const auto server = factory.create(server_of(stack.versions));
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
  judge_negotiation_choice(trial, stack, datagram, !answer.empty(),
                           [&](Bytes asked) { return !answer_to(asked).empty(); });
  if (const auto question = wire::parse_long_header(datagram); question && !answer.empty()) {
    judge_version_negotiation(trial, answer, *question, stack.versions);
  }
}

}  // namespace quicvet::check
