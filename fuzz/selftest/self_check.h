// Checks this process's crypto against known answers. A libcrypto that errs without failing would
// otherwise have us write wrong vectors, and blame other stacks for its faults. Internal.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lib/crypto/suite.h"

namespace quicvet::selftest {

struct SelfCheck {
  std::vector<std::string> failures;    // Each names the answer, its source and what went wrong.
  std::vector<crypto::Suite> left_out;  // What the provider lacks. Initial packets' is a failure.
};

SelfCheck check_crypto();

// Throws std::runtime_error if check_crypto() has failures. Gives a warning if it left a suite out.
std::optional<std::string> require_right_crypto();

// As TLS spells it.
const char* name_of(crypto::Suite suite);

}  // namespace quicvet::selftest
