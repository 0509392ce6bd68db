// No forged, rewritten or lost packet downgrades a handshake, and no honest one fails it (RFC 9368,
// RFC 9369 section 4.1).
#include "fuzz/harness/target.h"
#include "fuzz/targets/inputs/steps.h"
#include "props/rules/negotiation/negotiation_input.h"

QUICVET_TARGET(negotiation)(Bytes input) { require(rules::negotiation_input_holds(input)); }

QUICVET_EXPLAIN(negotiation)(Bytes input) { return rules::explain_negotiation_input(input); }

QUICVET_STEP_MUTATOR(negotiation)
