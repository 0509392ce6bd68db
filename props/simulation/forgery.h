// The packets that someone who has seen a client's first flight can make up.
#pragma once

#include "props/simulation/transcript.h"

namespace quicvet::simulation {

// For a step that forges a VN packet or a Retry, or probes the server. Nothing if the packet cannot
// exist, such as a Retry in an unknown version.
std::optional<Buffer> forge(const Step& step, const SeenAttempt& attempt, const Scenario& scenario);

}  // namespace quicvet::simulation
