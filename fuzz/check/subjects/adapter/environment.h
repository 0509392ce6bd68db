// What the programs of this folder learn from their environment.
#pragma once

#include "fuzz/adapters/host/target.h"
#include "fuzz/check/known.h"

namespace quicvet::adapters {

// Ends the program with status 2.
[[noreturn]] void give_up(const std::string& cause);

// The adapter that `linked` returns or, if that is null, those that the environment names.
Subject load_subject(const quicvet_adapter* (*linked)() = nullptr);
check::KnownFindings load_known(std::string_view built_in = {});
const Target& usable_target(const Subject& subject, std::string_view name);

}  // namespace quicvet::adapters
