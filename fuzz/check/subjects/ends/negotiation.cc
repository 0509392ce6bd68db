// The scenarios of props/simulation and their rules, between real ends.
#include "fuzz/check/subjects/ends/play.h"
#include "props/rules/negotiation/exchange_rules.h"
#include "props/rules/negotiation/packet_rules.h"
#include "props/simulation/network.h"

namespace quicvet::check {
namespace {

using simulation::Outcome;
using simulation::Scenario;

// A stack cannot be set up as the scenario asks.
struct Unplayable {};

class RealEndpoint : public simulation::Endpoint {
 public:
  RealEndpoint(const EndFactory& factory, const EndConfig& config, Exchange& exchange, Trial& trial)
      : observed_(factory.create(config), exchange, trial) {
    if (!observed_.end) throw Unplayable();
  }

  void receive(Bytes datagram) override { observed_.receive(datagram); }
  std::vector<Buffer> take_datagrams() override { return observed_.take(); }
  void advance(std::chrono::microseconds time) override { observed_.advance(time); }

  Outcome outcome() const override {
    const EndState now = observed_.end->state();
    const ErrorCode code{now.code};
    if (now.kind == EndState::closed) return {Outcome::State::closed, {}, code};
    if (now.has_completed()) return {Outcome::State::complete, now.version};
    if (now.kind == EndState::closed_by_peer) return {Outcome::State::peer_closed, {}, code};
    return {now.is_open() ? Outcome::State::pending : Outcome::State::abandoned};
  }

 private:
  ObservedEnd observed_;
};

class RealStacks : public simulation::Stack {
 public:
  RealStacks(const EndFactory& factory, Trial& trial) : factory_(factory), trial_(trial) {}

  std::unique_ptr<simulation::Endpoint> make_client(const Scenario& scenario) override {
    return make({.versions = scenario.client.preferred, .original = scenario.client.original});
  }

  std::unique_ptr<simulation::Endpoint> make_server(const Scenario& /*scenario*/,
                                                    const simulation::ServerSetup& setup) override {
    return make({.role = Role::server,
                 .versions = setup.acceptable,
                 .offered = setup.offered,
                 .fully_deployed = setup.fully_deployed,
                 .send_retry = setup.sends_retry});
  }

 private:
  std::unique_ptr<simulation::Endpoint> make(const EndConfig& config) {
    return std::make_unique<RealEndpoint>(factory_, config, exchange_, trial_);
  }

  const EndFactory& factory_;
  Trial& trial_;
  Exchange exchange_;
};

simulation::Transcript transcript_of(const EndFactory& factory, const Scenario& scenario,
                                     Trial& trial) {
  // Of this one only the verdicts are kept: the transcript tells the story better.
  Trial of_sent;
  RealStacks stacks(factory, of_sent);
  simulation::Transcript transcript = simulation::play(scenario, stacks, stacks);
  trial.check(of_sent);
  return transcript;
}

// A client that passes over a valid VN packet only after one that it had to discard has the fault
// that the handshake target shows, and under the same rule.
void blame_discard(std::vector<Verdict>& failed, const Scenario& scenario,
                   const simulation::Transcript& whole) {
  const auto verdict = std::ranges::find_if(failed, [](const Verdict& one) {
    return one.rule().entry.id == "stack.vn-followed" &&
           one.case_name() != rules::kWrongAttemptCase;
  });
  if (verdict == failed.end()) return;
  simulation::Transcript transcript = whole;
  const auto first = std::ranges::find_if(transcript.events, [](const simulation::Event& event) {
    return event.role == Role::client && event.received;
  });
  transcript.events.erase(first + 1, transcript.events.end());
  if (!rules::client_follows_version_negotiation({scenario, transcript, {}})) return;
  *verdict = {
      kDiscardedIsHarmless,
      "after a packet that it had to discard, and a valid VN packet, the client is still waiting",
      "vn-valid-after-discard"};
}

// An honest server may send a late Retry or VN packet too. A client that acts on it has one fault,
// though the handshake fails as well.
void drop_consequence(std::vector<Verdict>& failed) {
  if (std::ranges::any_of(failed,
                          [](auto& one) { return one.rule().id.starts_with("client.ignores-"); })) {
    std::erase_if(failed, [](auto& one) { return one.rule().id == "negotiation.no-false-alarm"; });
  }
}

// A transcript has no bytes. All that the network forged gets the same, and so is blamed together.
void draw(const simulation::Transcript& transcript, Trial& trial) {
  const Buffer forged{1};
  for (const simulation::Event& event : transcript.events) {
    for (const std::string& action : event.network) trial.draw({}, {}, "the network " + action);
    if (event.received && !event.received->genuine) {
      trial.draw(peer_of(event.role), forged, tell_datagram(*event.received));
    }
    for (const auto& datagram : event.sent) trial.draw(event.role, {}, tell_datagram(datagram));
    if (event.after.state != event.before.state)
      trial.draw({}, {}, text("the ", event.role, " ", event.after));
  }
  trial.blame(forged);
}

void play_exactly(const EndFactory& factory, const Scenario& scenario, Trial& trial) {
  trial.set_context(
      text("from ", scenario.client.original, " to a server of ", scenario.server.acceptable));
  const simulation::Transcript transcript = transcript_of(factory, scenario, trial);
  trial.tell(tell(scenario, transcript));
  draw(transcript, trial);
  // Only a handshake that was disturbed and still completed can have been downgraded.
  const bool is_in_doubt = !scenario.is_benign() && transcript.client.is_complete();
  const Outcome alone =
      is_in_doubt ? transcript_of(factory, untouched(scenario), trial).client : Outcome();
  std::vector<Verdict> failed = rules::judge({scenario, transcript, alone});
  blame_discard(failed, scenario, transcript);
  drop_consequence(failed);
  trial.check(failed);
}

}  // namespace

void play(const EndFactory& factory, const Scenario& scenario, Trial& trial) {
  // Some servers have a fixed list of versions, which then stands for each of their sets.
  Scenario with_fixed_list = scenario;
  simulation::ServerSetup& server = with_fixed_list.server;
  server.acceptable = server.offered = server.fully_deployed = factory.stacks().server.versions;
  with_fixed_list.roll_out.reset();
  const bool has_fixed_list = !factory.create(server_of({server.acceptable.front()})) ||
                              !factory.create(server_of({server.acceptable.back()}));
  try {
    play_exactly(factory, has_fixed_list ? with_fixed_list : scenario, trial);
  } catch (const Unplayable&) {
    trial.say("The stack cannot be set up in this way.");
  }
}

}  // namespace quicvet::check
