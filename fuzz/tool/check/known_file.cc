#include "fuzz/tool/check/known_file.h"

#include <nlohmann/json.hpp>

#include "fuzz/os/error.h"
#include "fuzz/support/text_file.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

constexpr int kKnownFormat = 1;
// The entries reach the workers in one environment variable, which Linux limits to 128 KiB.
constexpr std::size_t kMaxKnownText = 100'000;
constexpr std::size_t kMaxKnownFileSize = std::size_t{4} << 20;

adapters::KnownFinding read_known_entry(const nlohmann::json& entry, const std::string& place) {
  if (!entry.is_object()) throw CannotRun(place + " is no object");
  adapters::KnownFinding known;
  const std::map<std::string, std::string*> fields{
      {"rule", &known.rule}, {"match", &known.match}, {"reason", &known.reason}};
  for (const auto& [name, value] : entry.items()) {
    // A misspelt "match" would silently cover every finding of the rule.
    if (!fields.contains(name))
      throw CannotRun(text(place, " has the unknown field \"", name, "\""));
    if (!value.is_string()) throw CannotRun(text(place, ": \"", name, "\" is no string"));
    *fields.at(name) = value;
  }
  if (known.rule.empty()) throw CannotRun(place + " has no \"rule\"");
  if (known.reason.find_first_not_of(" \t\r\n") == std::string::npos) {
    throw CannotRun(place + " has no \"reason\"");
  }
  if (std::ranges::any_of(known.rule + known.match, [](unsigned char one) { return one < ' '; })) {
    throw CannotRun(place + " has a control character in \"rule\" or \"match\"");
  }
  return known;
}

}  // namespace

adapters::KnownFindings read_known_findings(const fs::path& path) {
  const std::string name = shown(path);
  nlohmann::json file;
  try {
    const Buffer content = read_file(path, kMaxKnownFileSize);
    // Only what is not plain UTF-8 is decoded, since that keeps no letters beyond ASCII.
    const std::string raw(as_text(content));
    file = nlohmann::json::parse(nlohmann::json::accept(raw) ? raw
                                                             : decode_text(content).value_or(raw));
  } catch (const nlohmann::json::exception& error) {
    throw CannotRun(text(name, " is not JSON: ", error.what()));
  }
  if (!file.is_object() || !file["findings"].is_array() || !file["format"].is_number()) {
    throw CannotRun(name +
                    R"( is no file of known findings: expected {"format": 1, "findings": [...]})");
  }
  if (file["format"] != kKnownFormat) {
    throw CannotRun(text(name, " has format ", file["format"].dump(),
                         ", and this quicvet reads format ", kKnownFormat));
  }
  adapters::KnownFindings known;
  for (const nlohmann::json& entry : file["findings"]) {
    known.entries.push_back(
        read_known_entry(entry, text(name, ": entry ", known.entries.size() + 1)));
  }
  if (known.to_lines().size() > kMaxKnownText) {
    throw CannotRun(
        text(name, " has more than ", kMaxKnownText, " bytes of \"rule\" and \"match\""));
  }
  return known;
}

}  // namespace quicvet::tool
