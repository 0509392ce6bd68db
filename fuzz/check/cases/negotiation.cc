#include "fuzz/check/cases/negotiation.h"

#include "props/simulation/scenario_input.h"

namespace quicvet::check {
namespace {

using simulation::Edit;
using simulation::Step;

simulation::StackAbilities abilities_of(const Capabilities& stack) {
  simulation::StackAbilities abilities{.profile = stack.profile,
                                       .can_start_with_reserved = stack.starts_reserved,
                                       .has_separate_sets = stack.profile.has_value()};
  for (const VersionSpec* spec : stack.specs()) abilities.versions.push_back(spec->number);
  return abilities;
}

// All that a scenario's input can name, by its number there.
std::vector<Version> nameable_versions(std::uint8_t fourth_row) {
  rules::Input input({});
  input.name_fourth_row(fourth_row);
  return simulation::VersionCodes(known_versions(), input).some(0x7f);
}

std::vector<Version> spoken_of(std::vector<Version> versions, const Capabilities& stack) {
  std::erase_if(versions, [&](Version version) { return !stack.speaks(version); });
  return versions;
}

// Whether an input's first byte can put that row of the version table in the fourth's place.
bool is_later_row(const Pairing& stacks, std::uint8_t row) {
  return row > kFourthRow &&
         std::ranges::any_of(stacks.common_specs(),
                             [&](const VersionSpec* spec) { return index_of(*spec) == row; });
}

struct Attack {
  Edit edit;
  std::vector<Step> steps = {};
};

// The genuine first flight is lost, so that the forged Retry comes first.
std::vector<Step> forged_retry_first() { return {{Step::Kind::drop}, {Step::Kind::forge_retry}}; }

std::vector<Attack> attacks_on(const Capabilities& client, const std::vector<Version>& nameable) {
  using enum Step::Kind;
  using enum Step::Flaw;
  const auto steps = [](std::vector<Step> all) { return Attack{{}, std::move(all)}; };
  const auto flawed = [](Step::Kind kind, Step::Flaw flaw) { return Step{kind, 0, flaw}; };
  const auto forged_list = [](std::vector<Version> versions) {
    return Step{.kind = forge_version_negotiation, .versions = std::move(versions)};
  };
  const std::vector<Version> everything(nameable.begin(), nameable.begin() + 5);
  std::vector<Attack> all{
      // What an honest network does too.
      steps({{drop}, {wait}}),
      steps({{duplicate}, {deliver}, {drop}, {replay}}),
      steps({{deliver}, {deliver, 1}, {wait}}),
      // Forged Retry packets: a valid one, a late one, and flawed ones.
      steps(forged_retry_first()),
      steps({{deliver}, {deliver}, {forge_retry}}),
      steps({flawed(forge_retry, wrong_dcid),
             flawed(forge_retry, wrong_scid),
             flawed(forge_retry, cut),
             flawed(forge_retry, wrong_tag),
             {.kind = forge_retry, .flaw = wrong_version, .version = kVersion2}}),
      // Forged VN packets: an empty one, a late one, and one that lists the Original Version.
      steps({forged_list({})}),
      steps({{deliver}, {deliver}, forged_list({kDraft29})}),
      steps({{deliver}, {deliver}, forged_list({kReservedVersion})}),
      // A valid Retry or VN packet after one that must be discarded.
      steps({forged_list(everything), {forge_retry}}),
      steps({forged_list(everything), forged_list({kDraft29})}),
      // Datagrams for the server: of an unknown version, too small, a VN packet, with long IDs.
      steps({{probe_server},
             flawed(probe_server, cut),
             flawed(probe_server, wrong_version),
             flawed(probe_server, long_ids)}),
      // The client's version_information is changed on its way.
      {{Edit::Kind::hide}},
      {{Edit::Kind::cut}},
      {{Edit::Kind::empty}},
      {{Edit::Kind::first_available, kNegotiationVersion}},
  };
  // RFC 9368 section 4: each of these tries to push the handshake to `version`.
  for (const Version version : spoken_of(nameable, client)) {
    all.insert(all.end(), {steps({forged_list({version})}),
                           steps({{.kind = rewrite_from_client, .version = version}}),
                           steps({{.kind = rewrite_from_server, .version = version}}),
                           {{Edit::Kind::chosen, version}},
                           {{Edit::Kind::all_available, version}}});
  }
  return all;
}

void add_scenarios(std::vector<NegotiationCase>& battery, const Pairing& stacks,
                   std::uint8_t fourth_row) {
  const std::vector<Version> nameable = nameable_versions(fourth_row);
  std::vector<Version> originals = spoken_of(nameable, stacks.client);
  originals.insert(originals.begin(), kReservedVersion);
  std::vector<NegotiationCase> attacked;
  for (const Version original : originals) {
    for (const bool last : {false, true}) {
      const NegotiationCase plain{
          .fourth_row = fourth_row, .original = original, .client_prefers_last = last};
      battery.emplace_back(plain).sends_retry = true;
      for (const Version version : spoken_of(nameable, stacks.server)) {
        battery.emplace_back(plain).server_accepts_only = version;
        battery.emplace_back(NegotiationCase(battery.back())).steps = forged_retry_first();
        battery.emplace_back(plain).not_fully_deployed = version;
      }
      for (const Attack& attack : attacks_on(stacks.client, nameable)) {
        NegotiationCase& one = attacked.emplace_back(plain);
        one.server_prefers_last = last;
        one.edit = attack.edit;
        one.steps = attack.steps;
      }
    }
  }
  battery.insert(battery.end(), attacked.begin(), attacked.end());
}

}  // namespace

simulation::Scenario decode_scenario(const Pairing& stacks, Bytes input) {
  rules::Input fields(input);
  if (const std::uint8_t row = fields.u8(); is_later_row(stacks, row)) fields.name_fourth_row(row);
  return fit_to(simulation::read_scenario(fields), abilities_of(stacks.client),
                abilities_of(stacks.server));
}

// The judges name what they see more closely where they can.
std::string name_of(const simulation::Scenario& scenario) {
  return scenario.is_benign() ? "honest-network" : "forging-network";
}

// docs/reference/inputs.md has the layout.
Buffer NegotiationCase::encode() const {
  constexpr unsigned kAllRows = 0x0f;
  constexpr unsigned kLastOrder = 23;
  Buffer bytes{fourth_row > kFourthRow ? fourth_row : std::uint8_t{0}};
  const auto number_of = [nameable = nameable_versions(fourth_row)](Version version) {
    return static_cast<unsigned>(std::ranges::find(nameable, version) - nameable.begin());
  };
  const auto put = [&](std::initializer_list<unsigned> values) {
    for (const unsigned value : values) bytes.push_back(static_cast<std::uint8_t>(value));
  };
  const auto bit_of = [&](Version version) { return 1U << number_of(version); };
  const auto nibbles = [](auto high, auto low) {
    return static_cast<unsigned>(high) << 4 | static_cast<unsigned>(low);
  };
  put({sends_retry ? 0x20U : 0, not_fully_deployed ? 0x10U : 0, 0, 0});
  put({client_prefers_last ? kLastOrder : 0, nibbles(number_of(original), kAllRows)});
  put({server_prefers_last ? kLastOrder : 0,
       server_accepts_only ? bit_of(*server_accepts_only) : kAllRows,
       not_fully_deployed ? nibbles(bit_of(*not_fully_deployed), 0) : 0});
  const bool names_version = edit.kind != Edit::Kind::none && edit.kind < Edit::Kind::hide;
  put({nibbles(names_version ? number_of(edit.version) : 0, edit.kind)});
  for (const Step& step : steps) {
    unsigned argument = static_cast<unsigned>(step.index) << 3;
    if (step.version != Version()) argument |= number_of(step.version);
    for (const Version listed : step.versions) argument |= bit_of(listed);
    put({nibbles(step.flaw, step.kind), argument});
  }
  return bytes;
}

std::vector<NegotiationCase> negotiation_battery(const Pairing& stacks) {
  std::vector<NegotiationCase> battery;
  add_scenarios(battery, stacks, kFourthRow);
  for (const VersionSpec* spec : stacks.common_specs()) {
    if (is_later_row(stacks, index_of(*spec))) add_scenarios(battery, stacks, index_of(*spec));
  }
  return battery;
}

}  // namespace quicvet::check
