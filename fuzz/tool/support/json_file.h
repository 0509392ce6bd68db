#pragma once

#include <nlohmann/json.hpp>

#include "fuzz/os/files.h"

namespace quicvet::tool {

using Json = nlohmann::ordered_json;

// In any encoding that editors save. Throws CannotRun with the file's name if it is no JSON, is
// larger than `limit`, or is nested more than 64 deep.
Json read_json(const fs::path& path, std::size_t limit);

// Bytes that are no UTF-8 become U+FFFD.
std::string dump_json(const Json& json, int indent = 1);

}  // namespace quicvet::tool
