// The scenarios and rules of the negotiation target, between real endpoints. The input is that
// target's: a first byte, which is passed over here, and a scenario.
#include "fuzz/adapters/endpoints/probes.h"
#include "props/rules/negotiation/exchange_rules.h"
#include "props/simulation/network.h"
#include "props/simulation/scenario_input.h"

namespace quicvet::adapters {
namespace {

using simulation::Outcome;
using simulation::Scenario;

class RealEndpoint : public simulation::Endpoint {
 public:
  RealEndpoint(std::unique_ptr<Peer> peer, Tap& tap) : peer_(std::move(peer)), tap_(tap) {}

  void receive(Bytes datagram) override {
    tap_.on_delivered(peer_->config().role, datagram);
    peer_->receive(datagram);
  }

  std::vector<Buffer> take_datagrams() override {
    Flight flight = peer_->take();
    for (const Buffer& datagram : flight) tap_.on_sent(*peer_, datagram);
    return flight;
  }

  void advance(std::chrono::microseconds time) override { peer_->advance(time); }

  Outcome outcome() const override {
    const quicvet_outcome now = peer_->outcome();
    const ErrorCode code{now.error_code};
    if (now.state == QUICVET_CLOSED) return {Outcome::State::closed, {}, code};
    if (now.version != 0) return {Outcome::State::complete, {now.version}};
    if (now.state == QUICVET_CLOSED_BY_PEER) return {Outcome::State::peer_closed, {}, code};
    return {now.state == QUICVET_OPEN ? Outcome::State::pending : Outcome::State::abandoned};
  }

 private:
  std::unique_ptr<Peer> peer_;
  Tap& tap_;
};

// A stack cannot be set up as the scenario asks.
struct Unplayable {};

class RealStacks : public simulation::Stack {
 public:
  RealStacks(const Subject& subject, Trial& trial) : subject_(subject), tap_(trial) {}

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
  std::unique_ptr<simulation::Endpoint> make(const PeerConfig& config) {
    auto peer = Peer::create(subject_.of(config.role), config);
    if (!peer) throw Unplayable();
    return std::make_unique<RealEndpoint>(std::move(peer), tap_);
  }

  const Subject& subject_;
  Tap tap_;
};

simulation::StackAbilities traits_of(const Adapter& adapter) {
  simulation::StackAbilities traits{.profile = adapter.profile(),
                                    .can_start_with_reserved = adapter.has(QUICVET_STARTS_RESERVED),
                                    .has_separate_sets = adapter.profile().has_value()};
  for (const VersionSpec* spec : adapter.specs()) traits.versions.push_back(spec->number);
  return traits;
}

simulation::Transcript play_for_real(const Subject& subject, const Scenario& scenario,
                                     Trial& trial) {
  // The transcript tells the story better than the tap does.
  Trial tapped;
  RealStacks stacks(subject, tapped);
  simulation::Transcript transcript = play(scenario, stacks, stacks);
  for (const Verdict& verdict : tapped.failures()) trial.check(verdict);
  return transcript;
}

void run_negotiation(const Subject& subject, Bytes bytes, Trial& trial) try {
  rules::Input input(bytes);
  input.u8();
  const Scenario scenario = fit_to(simulation::read_scenario(input), traits_of(subject.client),
                                   traits_of(subject.server));
  trial.set_context(
      text("from ", scenario.client.original, " to a server of ", scenario.server.acceptable));
  const simulation::Transcript transcript = play_for_real(subject, scenario, trial);
  trial.say(tell(scenario, transcript));
  // Only a handshake that was disturbed and still completed can have been downgraded.
  const bool is_in_doubt = !scenario.is_benign() && transcript.client.is_complete();
  const Outcome alone =
      is_in_doubt ? play_for_real(subject, untouched(scenario), trial).client : Outcome();
  for (const Verdict& verdict : rules::judge({scenario, transcript, alone})) trial.check(verdict);
} catch (const Unplayable&) {
  trial.say("The stack cannot be set up in this way.");
}

// The edit and the steps. An operation is a flaw and a kind, four bits each.
Battery disturbances(const Subject& subject) {
  Battery all{{0x00, 0x01, 0, 0x04, 0},                    // The first flight is lost.
              {0x00, 0x02, 0, 0x00, 0, 0x01, 0, 0x03, 0},  // Twice; then loss, and a replay.
              {0x00, 0x00, 0, 0x00, 8, 0x04, 0},           // Out of order.
              {0x00, 0x01, 0, 0x06, 0},                    // A Retry is forged,
              {0x00, 0x00, 0, 0x00, 0, 0x06, 0},           // or a late one,
              {0x00, 0x16, 0, 0x26, 0, 0x36, 0, 0x46, 0, 0x56, 1},  // or flawed ones.
              {0x00, 0x05, 0x00},                                   // A VN packet lists nothing,
              {0x00, 0x00, 0, 0x00, 0, 0x05, 0x04},                 // comes late,
              {0x00, 0x05, 0x1f, 0x06, 0},  // or lists everything, and a Retry follows.
              {0x00, 0x0a, 0, 0x3a, 0, 0x5a, 0, 0x6a, 0},  // The server is probed.
              {0x04},                                      // version_information is hidden,
              {0x05},                                      // cut,
              {0x06},                                      // emptied,
              {0x62}};                                     // or given a zero.
  for (const VersionSpec* spec : subject.client.specs()) {
    const std::uint8_t row = index_of(*spec);
    const auto byte = [](unsigned value) { return static_cast<std::uint8_t>(value); };
    all.insert(all.end(), {{0x00, 0x05, byte(1U << row)},  // A VN packet is forged.
                           {0x00, 0x08, row},              // The client's Initials are rewritten,
                           {0x00, 0x09, row},              // the server's,
                           {byte(row * 16U + 1)},          // the Chosen Version,
                           {byte(row * 16U + 3)}});        // or the list.
  }
  return all;
}

Battery negotiation_battery(const Subject& subject) {
  constexpr std::uint8_t kAllRows = 0x0f;
  constexpr std::uint8_t kBackwards = 23;
  constexpr std::uint8_t kReserved = 4;
  constexpr std::uint8_t kRetry = 0x20;
  Buffer originals{kReserved};
  for (const VersionSpec* spec : subject.client.specs()) originals.push_back(index_of(*spec));

  Battery battery;
  Battery disturbed;
  for (const std::uint8_t original : originals) {
    const auto client = static_cast<std::uint8_t>(original << 4 | kAllRows);
    for (const std::uint8_t order : {std::uint8_t{0}, kBackwards}) {
      disturbed.push_back({0, 0, 0, 0, 0, order, client, order, kAllRows, 0});
      battery.push_back({0, kRetry, 0, 0, 0, order, client, 0, kAllRows, 0});
      for (const VersionSpec* spec : subject.server.specs()) {
        const auto only = static_cast<std::uint8_t>(1U << index_of(*spec));
        battery.push_back({0, 0, 0, 0, 0, order, client, 0, only, 0});
        // A forged Retry comes before the server's VN packet.
        battery.push_back(joined(battery.back(), Buffer{0x00, 0x01, 0, 0x06, 0}));
        // This one is Acceptable and Offered, but not Fully Deployed.
        battery.push_back(
            {0, 0, 0x10, 0, 0, order, client, 0, kAllRows, static_cast<std::uint8_t>(only << 4)});
      }
    }
  }
  for (Buffer& input : product(disturbed, disturbances(subject)))
    battery.push_back(std::move(input));
  return battery;
}

}  // namespace

const Target kNegotiationTarget{"negotiation", can_connect, negotiation_battery, run_negotiation};

}  // namespace quicvet::adapters
