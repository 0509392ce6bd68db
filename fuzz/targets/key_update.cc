// Through key updates every genuine packet opens, a forged one changes nothing but a count, and no
// key is used too early, too late or too often (RFC 9001 sections 4.9 and 6).
#include "fuzz/harness/target.h"
#include "fuzz/targets/inputs/steps.h"
#include "props/rules/keys/key_rules.h"

QUICVET_TARGET(key_update)(Bytes input) { require(rules::key_input_holds(input)); }

QUICVET_EXPLAIN(key_update)(Bytes input) { return rules::explain_key_input(input); }

QUICVET_STEP_MUTATOR(key_update)
