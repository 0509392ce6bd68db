// Rules for transport parameters and version_information. Each takes any bytes at all.
#pragma once

#include "lib/wire/transport_parameters.h"
#include "props/rules/rule.h"

namespace quicvet::rules {

// The value is judged and parsed as in the model, and writes back.
Verdict version_information_agrees(Bytes value, Role sender, Profile profile);

// The same for a list of parameters, and for the version_information in it.
Verdict parameters_agree(Bytes list, Role sender, Profile profile);

}  // namespace quicvet::rules
