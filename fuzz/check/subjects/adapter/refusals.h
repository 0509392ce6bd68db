// An adapter may refuse a configuration or a request, and that case is then left out. One that
// always refuses what it declares would pass without being judged.
#pragma once

#include "fuzz/check/subjects/adapter/endpoint.h"

namespace quicvet::check {

// The same adapters, with their refusals counted. Once in a process.
AdapterPair with_refusals_counted(const AdapterPair& adapters);

// What has been asked for and refused each time, in words; or nothing.
std::string constant_refusal();

// A trait that `target` is there to judge, and has had no means to; or nothing.
std::string unused_trait(const AdapterPair& adapters, std::string_view target);

}  // namespace quicvet::check
