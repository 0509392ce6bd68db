// How earlier releases worded findings, so that the known-findings files of users still cover them.
#pragma once

#include "fuzz/check/known.h"

namespace quicvet::check {

struct Wording {
  std::string_view rule;
  std::string_view case_name;
  std::string_view message;
};

// Whether `entry` covers `finding` in a wording that an earlier release had for it.
bool covers_old_wording(const KnownFinding& entry, const Wording& finding);

}  // namespace quicvet::check
