#include "fuzz/tool/support/json_file.h"

#include "fuzz/os/error.h"
#include "fuzz/os/scan.h"
#include "fuzz/support/text_file.h"
#include "props/rules/text.h"

namespace quicvet::tool {

Json read_json(const fs::path& path, std::size_t limit) {
  // Copying and printing a value recurse.
  constexpr int kDeepest = 64;
  const auto within_limit = [&](int depth, Json::parse_event_t /*event*/, const Json& /*value*/) {
    if (depth <= kDeepest) return true;
    throw CannotRun(text(shown(path), " is nested deeper than the limit of ", kDeepest, " levels"));
  };
  const std::string content = to_utf8(read_file(path, limit));
  if (trimmed(content).empty()) throw CannotRun(text(shown(path), " is not JSON: it is empty"));
  try {
    return Json::parse(content, within_limit);
  } catch (const Json::exception& error) {
    constexpr std::size_t kLongestExcerpt = 300;
    throw CannotRun(
        text(shown(path), " is not JSON: ", after(error.what(), "] ").substr(0, kLongestExcerpt)));
  }
}

std::string dump_json(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace quicvet::tool
