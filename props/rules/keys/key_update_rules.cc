#include "props/rules/keys/key_rules.h"
#include "props/rules/keys/keyed_end.h"

namespace quicvet::rules {
namespace {

const Rule kGenuineOpens("key-update.genuine-opens");
const Rule kForgedIsInert("key-update.forged-changes-nothing");
const Rule kNonceOnce("key-update.nonce-once");
const Rule kGenerations("key-update.generations");
const Rule kWhenPermitted("key-update.when-permitted");
const Rule kReceives("key-update.receives");
const Rule kDerivesAhead("key-update.derives-ahead");
const Rule kConfidentiality("aead.confidentiality-limit");
const Rule kIntegrity("aead.integrity-limit");
const Rule kLimitValues("aead.limit-values");

constexpr std::size_t kMaxKeySteps = 64;

// Twice the exponent of each limit, by suite, in the order of crypto::kSuites.
Verdict limits_are_those_of_the_text(std::size_t row, std::size_t suite) {
  const bool draft = model::versions()[row].has_draft29_limits;
  const int sealed = (draft ? std::array{49, 49, 124, 46} : std::array{46, 46, 124, 43})[suite];
  const int failed = (draft ? std::array{72, 72, 72, 47} : std::array{104, 104, 72, 43})[suite];
  const auto rounded_down = [](int twice) {
    const std::uint64_t whole = std::uint64_t{1} << (twice / 2);
    return twice % 2 == 0 ? whole : whole * 14142135623 / 10000000000;
  };
  const crypto::AeadLimits limits =
      crypto::aead_limits(known_versions()[row], crypto::kSuites[suite]);
  QUICVET_CHECK(kLimitValues.expect_equal("the confidentiality limit", rounded_down(sealed),
                                          limits.confidentiality));
  QUICVET_CHECK(
      kLimitValues.expect_equal("the integrity limit", rounded_down(failed), limits.integrity));
  return kLimitValues.expect_equal("failures are counted per key", draft,
                                   limits.integrity_is_per_key);
}

class KeyedPair {
 public:
  KeyedPair(const KeySetup& setup, std::int64_t now, std::string* story)
      : story_(story), ends_{{{setup, Role::client}, {setup, Role::server}}}, now_(now) {}

  void confirm(std::size_t side) {
    narrate(story_, ends_[side].role, " confirms the handshake");
    ends_[side].keys.on_handshake_confirmed();
    ends_[side].model.confirm();
  }

  Verdict take(unsigned operation, unsigned argument) {
    KeyedEnd& end = ends_[operation & 1];
    KeyedEnd& peer = ends_[~operation & 1];
    switch ((operation >> 1) % 10) {
      case 0: QUICVET_CHECK(send(end, argument)); return deliver(end, peer, 0);
      case 1: return send(end, argument);
      case 2: return deliver(end, peer, argument);
      case 3: return update(end);
      case 4: return wait(argument);
      case 5: return forge(end, peer, argument);
      case 6: return misbehave(end, peer, argument);
      case 7: return send_old_number(end, argument);
      case 8:
        narrate(story_, "a Handshake packet fails to open at the ", end.role);
        return decided(kIntegrity, end.model.fail_elsewhere(),
                       decision_of(end.keys.on_other_failure()));
      default: confirm(operation & 1); return {};
    }
  }

  // A mistake in what an end remembers shows only if a later step lands on that very edge, which
  // few stories do by chance. So each story ends with one.
  Verdict probe_an_edge(std::size_t side, unsigned choice) {
    KeyedEnd& end = ends_[side];
    KeyedEnd& peer = ends_[1 - side];
    const std::uint64_t current = end.model.receive_generation();
    if (end.model.is_closed()) {
      return decided(kReceives, end.model.acknowledged(0, current),
                     decision_of(end.keys.on_acknowledgment({0}, current)));
    }
    switch (choice % 4) {
      case 0: return update(end);
      case 1: return probe_lowest_number(peer, end, current);
      case 2: return probe_lowest_number(peer, end, current - std::min<std::uint64_t>(current, 1));
      default:
        // An ACK of packets under older keys does not permit the peer's next update.
        QUICVET_CHECK(send(end, end.next_number, 4, end.model.highest_before(current)));
        return send_rogue(peer, end, current + 1, end.model.largest_received().value_or(0) + 1);
    }
  }

 private:
  Verdict decided(const Rule& rule, Decision expected, Decision seen) const {
    if (!seen.proceeds()) narrate(story_, "  decision: ", seen);
    return rule.expect_equal("the decision", expected, seen);
  }

  Verdict wait(unsigned argument) {
    // Half probe timeouts, or just short of them.
    now_ += (argument % 8 + 1) * kProbeTimeout / 2 - (bit(argument, 3) ? 1 : 0);
    narrate(story_, "the time is ", now_, "; a probe timeout is ", kProbeTimeout);
    return {};
  }

  Verdict update(KeyedEnd& end) {
    narrate(story_, end.role, " starts a key update");
    return decided(kWhenPermitted, end.model.update(), decision_of(end.keys.initiate_update()));
  }

  Verdict send(KeyedEnd& end, unsigned argument) {
    const std::uint64_t number =
        end.next_number + std::array{0U, 1U, 100U, 200U}[(argument >> 3) & 3];
    const auto size = static_cast<std::uint8_t>(4 - ((argument >> 1) & 3));
    const auto acknowledges = bit(argument, 0) || !has_received_[static_cast<std::size_t>(end.role)]
                                  ? std::nullopt
                                  : end.model.largest_received();
    return send(end, number, size, acknowledges);
  }

  Verdict send(KeyedEnd& end, std::uint64_t number, std::uint8_t size,
               std::optional<std::uint64_t> acknowledges) {
    const Decision expected = end.model.send(number, acknowledges);
    const std::uint64_t generation = end.model.send_generation();
    narrate(story_, end.role, " sends packet ", number, " in generation ", generation,
            ", acknowledging ", acknowledges);
    if (expected.proceeds() && number % 2 == 1) {
      // A packet that was not written uses up neither its number nor its key.
      wire::Writer full = wire::Writer::into({});
      QUICVET_CHECK(kConfidentiality.expect_equal(
          "with no room", Decision::refuse(),
          decision_of(end.keys.seal({.number = {number}}, kPingAndPadding, full))));
    }
    Sent sent{{generation, number, size, generation % 2 == 1}, acknowledges};
    wire::Writer writer = wire::Writer::appending_to(sent.bytes);
    const auto seen =
        end.keys.seal({.number = {number}, .number_size = size}, kPingAndPadding, writer,
                      acknowledges ? std::optional(PacketNumber{*acknowledges}) : std::nullopt);
    QUICVET_CHECK(decided(kConfidentiality, expected, decision_of(seen)));
    if (!seen) return {};
    QUICVET_CHECK(kConfidentiality.expect_equal("the sender's generation", generation,
                                                end.keys.send_generation()));
    QUICVET_CHECK(
        kGenerations.expect_bytes("the packet", end.sender.protect(sent.arrival), sent.bytes));
    end.next_number = number + 1;
    end.sent.push_back(std::move(sent));
    return {};
  }

  Verdict send_old_number(KeyedEnd& end, unsigned argument) {
    if (end.sent.empty()) return {};
    const std::uint64_t number =
        end.sent[end.sent.size() - 1 - argument % end.sent.size()].arrival.number;
    narrate(story_, end.role, " is asked to send packet ", number, " again");
    Buffer bytes;
    wire::Writer writer = wire::Writer::appending_to(bytes);
    const auto seen = end.keys.seal({.number = {number}}, kPingAndPadding, writer);
    return decided(kNonceOnce, end.model.send(number, std::nullopt), decision_of(seen));
  }

  // `age` 0 is the newest packet that `from` sent.
  Verdict deliver(KeyedEnd& from, KeyedEnd& to, unsigned age) {
    return from.sent.empty()
               ? Verdict()
               : receive(to, from.sent[from.sent.size() - 1 - age % from.sent.size()]);
  }

  Verdict forge(KeyedEnd& from, KeyedEnd& to, unsigned argument) {
    Sent forged =
        from.sent.empty() ? Sent{{0, 0, 4, false}} : from.sent[(argument >> 2) % from.sent.size()];
    if (from.sent.empty()) forged.bytes = from.sender.protect(forged.arrival);
    forged.arrival.intact = false;
    const bool flips_phase = !bit(argument, 0);
    if (flips_phase) {
      forged.bytes.front() ^= 0x04;
      forged.arrival.phase_bit = !forged.arrival.phase_bit;
    }
    if (!flips_phase || bit(argument, 1)) forged.bytes.back() ^= 0x80;
    narrate(story_, "the network changes ", flips_phase ? "the Key Phase bit" : "the tag",
            " of a packet");
    return receive(to, forged);
  }

  // A packet from someone who has the keys and keeps to no rule.
  Verdict misbehave(KeyedEnd& from, KeyedEnd& to, unsigned argument) {
    const auto near = [](std::uint64_t base, int offset) {
      return static_cast<std::uint64_t>(
          std::max<std::int64_t>(0, static_cast<std::int64_t>(base) + offset));
    };
    const std::uint64_t generation =
        near(to.model.receive_generation(), std::array{1, 0, -1, 2}[argument & 3]);
    const std::uint64_t number = near(to.model.largest_received().value_or(0),
                                      std::array{1, 0, -1, -2, -3, 2, 3, 50}[(argument >> 2) & 7]);
    return send_rogue(from, to, generation, number, argument >> 6 == 3,
                      bit(argument, 5) ? to.model.last_sent() : std::nullopt);
  }

  // The lowest number that this generation may have, and then the one below.
  Verdict probe_lowest_number(KeyedEnd& from, KeyedEnd& to, std::uint64_t generation) {
    const auto too_low = to.model.highest_before(generation);
    if (!too_low) return {};
    QUICVET_CHECK(send_rogue(from, to, generation, *too_low + 1));
    return send_rogue(from, to, generation, *too_low);
  }

  Verdict send_rogue(KeyedEnd& from, KeyedEnd& to, std::uint64_t generation, std::uint64_t number,
                     bool reserved_bits = false, std::optional<std::uint64_t> acknowledges = {}) {
    Sent rogue{{generation, number, 4, generation % 2 == 1, true, reserved_bits}, acknowledges};
    rogue.bytes = from.sender.protect(rogue.arrival);
    honest_ = false;
    narrate(story_, from.role, " breaks the rules, acknowledging ", rogue.acknowledges);
    return receive(to, rogue);
  }

  // The caller's faults count toward no limit, as the next look at the state shows.
  Verdict misuse_is_no_forgery(KeyedEnd& end, Bytes bytes) const {
    wire::Packet packet = wire::parse_packet(bytes).value();
    const auto open = [&] { return decision_of(end.keys.open(packet, crypto::Time(now_), {})); };
    QUICVET_CHECK(kForgedIsInert.expect_equal("with no scratch space", Decision::refuse(), open()));
    packet.type = PacketType::handshake;
    return kForgedIsInert.expect_equal("as a Handshake packet", Decision::drop(), open());
  }

  Verdict receive(KeyedEnd& end, const Sent& sent) {
    const KeyUpdateModel::Arrival& arrival = sent.arrival;
    narrate(story_, end.role, " receives packet ", arrival.number, " of generation ",
            arrival.generation);
    if (!end.model.is_closed()) QUICVET_CHECK(misuse_is_no_forgery(end, sent.bytes));
    const bool must_open = honest_ && arrival.intact && !end.model.is_closed() &&
                           end.model.retains(arrival.generation, now_) &&
                           end.model.can_decode(arrival);
    const Decision expected = end.model.receive(arrival, now_);
    const std::uint64_t derivations = end.keys.receive_keys().derivations();
    Buffer scratch(sent.bytes.size());
    const auto opened =
        end.keys.open(wire::parse_packet(sent.bytes).value(), crypto::Time(now_), scratch);
    if (must_open) QUICVET_CHECK(decided(kGenuineOpens, Decision::proceed(), decision_of(opened)));
    const bool about_limit = expected.code == model::kAeadLimitReached ||
                             decision_of(opened).code == model::kAeadLimitReached;
    const Rule& rule = about_limit ? kIntegrity : arrival.intact ? kReceives : kForgedIsInert;
    QUICVET_CHECK(decided(rule, expected, decision_of(opened)));
    if (expected.ends()) return {};
    QUICVET_CHECK(
        (opened ? kDerivesAhead : kForgedIsInert)
            .expect_equal("key derivations", derivations, end.keys.receive_keys().derivations()));
    QUICVET_CHECK(state_is_the_models(opened ? kReceives : kForgedIsInert, end));
    if (!opened) return {};

    has_received_[static_cast<std::size_t>(end.role)] = true;
    QUICVET_CHECK(
        kReceives.expect_equal("the packet's generation", arrival.generation, opened->generation));
    QUICVET_CHECK(kReceives.expect_equal("the packet's number", arrival.number,
                                         opened->packet.header.number.value));
    QUICVET_CHECK(kReceives.expect_bytes("the payload", kPingAndPadding, opened->packet.payload));
    if (!sent.acknowledges) return {};
    const Decision seen =
        decision_of(end.keys.on_acknowledgment({*sent.acknowledges}, opened->generation));
    if (honest_) QUICVET_CHECK(decided(kGenuineOpens, Decision::proceed(), seen));
    return decided(kReceives, end.model.acknowledged(*sent.acknowledges, arrival.generation), seen);
  }

  Verdict state_is_the_models(const Rule& rule, const KeyedEnd& end) const {
    const crypto::ReceiveKeys& keys = end.keys.receive_keys();
    const std::uint64_t generation = end.model.receive_generation();
    const auto largest = keys.largest_received();
    QUICVET_CHECK(rule.expect_equal("the receive generation", generation, keys.generation()));
    QUICVET_CHECK(rule.expect_equal("the send generation", end.model.send_generation(),
                                    end.keys.send_generation()));
    QUICVET_CHECK(rule.expect(keys.derivations() - generation - 1 <= 1, keys.derivations(),
                              " key derivations in generation ", generation));
    QUICVET_CHECK(rule.expect_equal("previous keys are held",
                                    generation > 0 && end.model.retains(generation - 1, now_),
                                    keys.has_previous()));
    QUICVET_CHECK(rule.expect_equal("failures of the previous keys",
                                    keys.has_previous() ? end.model.failures_of(generation - 1) : 0,
                                    keys.previous_failures()));
    QUICVET_CHECK(rule.expect_equal("the largest number", end.model.largest_received(),
                                    largest ? std::optional(largest->value) : std::nullopt));
    return rule.expect_equal("failures", end.model.failures(), keys.failures());
  }

  std::string* story_;
  std::array<KeyedEnd, 2> ends_;
  std::array<bool, 2> has_received_{};
  std::int64_t now_;
  bool honest_ = true;
};

}  // namespace

Verdict key_updates_are_safe(Input input, std::string* story) {
  const unsigned choice = input.u8();
  const unsigned lowered = input.u8();
  const std::size_t version = input.row(choice & 3);
  const std::size_t suite = (choice >> 2) & 3;
  const VersionSpec& spec = known_versions()[version];
  QUICVET_CHECK(limits_are_those_of_the_text(version, suite));

  KeySetup setup{version, suite, crypto::aead_limits(spec, crypto::kSuites[suite])};
  if ((lowered & 0x0f) != 0) setup.limits.confidentiality = lowered & 0x0f;
  if ((lowered >> 4) != 0) setup.limits.integrity = (lowered >> 4) - 1;
  if (const unsigned start = (choice >> 4) & 3; start != 0) {
    setup.last_early_number =
        std::array<std::uint64_t, 3>{250, 0xfffffff0, wire::kMaxVarint - 20000}[start - 1];
  }
  narrate(story, spec.number, ", suite ", hex_number(model::kSuites[suite]), "; a key seals ",
          setup.limits.confidentiality, " packets, and ", setup.limits.integrity, " may fail");
  // With half of the suites, the clock is about to outgrow 32 bits.
  KeyedPair pair(setup, suite % 2 == 0 ? 0 : (std::int64_t{1} << 32) - 2 * kProbeTimeout, story);
  for (const unsigned side : {0U, 1U}) {
    if (!bit(choice, 6 + side)) pair.confirm(side);
  }
  unsigned sum = choice;
  for (std::size_t count = 0; count < kMaxKeySteps && !input.empty(); ++count) {
    const unsigned operation = input.u8();
    const unsigned argument = input.u8();
    sum += operation + argument;
    QUICVET_CHECK(pair.take(operation, argument));
  }
  QUICVET_CHECK(pair.probe_an_edge(0, sum));
  return pair.probe_an_edge(1, sum / 4);
}

}  // namespace quicvet::rules
