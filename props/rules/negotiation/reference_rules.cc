#include "props/rules/negotiation/reference_rules.h"

#include "props/model/negotiation.h"
#include "props/rules/negotiation/exchange_rules.h"
#include "props/rules/negotiation/outcomes.h"
#include "props/simulation/network.h"
#include "props/simulation/reference_stack.h"

namespace quicvet::rules {
namespace {

using namespace simulation;

const Rule kMatchesModel("negotiation.matches-model");
const Rule kSymmetry("negotiation.v1-v2-symmetry");

const Outcomes kExchangeOutcomes("an exchange", {{"hostile", "honest"},
                                                 {"first attempt", "after a VN packet"},
                                                 {"without version_information", "with it"},
                                                 {"equal sets", "unequal sets", "roll-out"},
                                                 {"stalls or gives up", "closes", "completes",
                                                  "completes after a switch"}});

void note_outcome(const Scenario& scenario, const Transcript& transcript) {
  const Outcome& client = transcript.client;
  const bool switched =
      client.is_complete() && client.version != transcript.attempts.back().version;
  kExchangeOutcomes.reach({scenario.is_benign(), transcript.reacted_to_version_negotiation(),
                           scenario.exchanges_information(),
                           scenario.roll_out                  ? 2U
                           : scenario.server.has_equal_sets() ? 0U
                                                              : 1U,
                           switched               ? 3U
                           : client.is_complete() ? 2U
                           : client.is_closed()   ? 1U
                                                  : 0U});
}

Verdict with_story(const Verdict& verdict, const Scenario& scenario, const Transcript& transcript) {
  if (verdict) return verdict;
  return {verdict.rule(), text(verdict.message(), "\n", tell(scenario, transcript))};
}

Outcome swapped(Outcome outcome) {
  if (outcome.version == kVersion1) {
    outcome.version = kVersion2;
  } else if (outcome.version == kVersion2) {
    outcome.version = kVersion1;
  }
  return outcome;
}

}  // namespace

Transcript play_reference(const Scenario& scenario) {
  ReferenceStack stack;
  return play(scenario, stack, stack);
}

Verdict reference_negotiates_safely(const Scenario& scenario) {
  const Transcript transcript = play_reference(scenario);
  const Outcome predicted = predict(scenario);
  note_outcome(scenario, transcript);
  for (const Verdict& verdict : judge({scenario, transcript, predicted})) {
    if (verdict.rule().id != "negotiation.literal-reading")
      return with_story(verdict, scenario, transcript);
  }
  if (!scenario.is_benign()) return {};
  return with_story(
      kMatchesModel.expect(end_alike(predicted, transcript.client), "in the model the client ",
                           predicted, "; here it ", transcript.client),
      scenario, transcript);
}

Verdict versions_1_and_2_are_alike(const Scenario& scenario) {
  if (find_version(kVersion1, scenario.table) == nullptr) return {};
  const Transcript transcript = play_reference(scenario);
  if (transcript.reacted_to_version_negotiation() && !scenario.exchanges_information()) return {};
  const Transcript mirror = play_reference(with_versions_swapped(scenario, kVersion1, kVersion2));
  const Outcome& server = transcript.attempts.back().server;
  const Outcome& mirror_server = mirror.attempts.back().server;
  return with_story(kSymmetry.expect(end_alike(swapped(transcript.client), mirror.client) &&
                                         end_alike(swapped(server), mirror_server),
                                     "with v1 and v2 swapped the client ", mirror.client,
                                     " and the server ", mirror_server),
                    scenario, transcript);
}

}  // namespace quicvet::rules
