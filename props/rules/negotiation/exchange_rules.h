// The rules of a handshake between any client and any server. They see only the transcript.
#pragma once

#include "props/rules/rule.h"
#include "props/simulation/transcript.h"

namespace quicvet::rules {

struct PlayedScenario {
  const simulation::Scenario& scenario;
  const simulation::Transcript& transcript;
  // How the client ends when the network touches nothing.
  const simulation::Outcome& untouched;
};

// How the handshake ends.
Verdict ends_agree(const PlayedScenario& exchange);
Verdict no_downgrade(const PlayedScenario& exchange);
Verdict deployed_versions_are_not_lost(const PlayedScenario& exchange);
Verdict no_false_alarm(const PlayedScenario& exchange);
Verdict forged_retry_never_completes(const PlayedScenario& exchange);
Verdict client_closes_with_right_code(const PlayedScenario& exchange);

// What the client does on the way.
Verdict client_ignores_version_negotiation(const PlayedScenario& exchange);
Verdict client_follows_version_negotiation(const PlayedScenario& exchange);
Verdict client_ignores_retry(const PlayedScenario& exchange);
Verdict client_follows_retry(const PlayedScenario& exchange);
Verdict client_sends_information(const PlayedScenario& exchange);
Verdict client_uses_right_versions(const PlayedScenario& exchange);

// What the server does on the way.
Verdict server_answers_with_version_negotiation(const PlayedScenario& exchange);
Verdict server_retries_in_original_version(const PlayedScenario& exchange);
Verdict server_checks_information(const PlayedScenario& exchange);
Verdict server_uses_right_versions(const PlayedScenario& exchange);

// Every rule above that fails, notes included.
std::vector<Verdict> judge(const PlayedScenario& exchange);

// Whether TLS may fail for what the network does to a hello.
bool changes_hello(const simulation::Scenario& scenario);
// `right` has the codes of the causes that `role` had to close. Without one, no code will do.
Verdict close_has_cause(Role role, ErrorCode code, const std::vector<ErrorCode>& right);

}  // namespace quicvet::rules
