// No forged, rewritten or lost packet downgrades a handshake, and no honest one fails it (RFC 9368,
// RFC 9369 section 4.1).
#include "fuzz/harness/step_mutator.h"
#include "fuzz/harness/target.h"
#include "props/rules/negotiation/negotiation_input.h"

QUICVET_TARGET(negotiation)(Bytes input) { require(rules::negotiation_input_holds(input)); }

QUICVET_EXPLAIN(negotiation)(Bytes input) { return rules::explain_negotiation_input(input); }

// An exchange, events for a client, events for a server, a mirrored exchange.
QUICVET_STEP_MUTATOR({11, 2, true}, {11, 4}, {18, 0}, {11, 2, true})
