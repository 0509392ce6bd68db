#include "fuzz/tool/check/known_file.h"

#include "fuzz/os/error.h"
#include "fuzz/os/scan.h"
#include "fuzz/os/terminal.h"
#include "fuzz/tool/support/json_file.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

constexpr int kKnownFormat = 1;
// The entries reach the workers in one environment variable, which Linux limits to 128 KiB.
constexpr std::size_t kMaxKnownText = 120'000;
constexpr std::size_t kMaxKnownFileSize = std::size_t{4} << 20;

check::KnownFinding read_known_entry(const Json& entry, const std::string& place) {
  if (!entry.is_object()) throw CannotRun(place + " is no object");
  check::KnownFinding known;
  const std::map<std::string, std::string*> fields{{"rule", &known.rule},
                                                   {"case", &known.case_name},
                                                   {"match", &known.match},
                                                   {"reason", &known.reason}};
  for (const auto& [name, value] : entry.items()) {
    // A misspelt "match" would silently cover every finding of the rule.
    if (!fields.contains(name)) {
      throw CannotRun(text(place, " has the unknown field \"", name, "\""));
    }
    if (!value.is_string()) throw CannotRun(text(place, ": \"", name, "\" is no string"));
    *fields.at(name) = value;
    if ((name == "match" || name == "case") && trimmed(*fields.at(name)).empty()) {
      warn(text(place, " has an empty \"", name, "\", which narrows nothing"));
    }
  }
  if (known.rule.empty()) throw CannotRun(place + " has no \"rule\"");
  if (trimmed(known.reason).empty()) throw CannotRun(place + " has no \"reason\"");
  if (std::ranges::any_of(known.rule + known.match + known.case_name,
                          [](unsigned char one) { return one < ' '; })) {
    throw CannotRun(place + R"( has a control character in "rule", "case" or "match")");
  }
  return known;
}

}  // namespace

check::KnownFindings read_known_findings(const fs::path& path) {
  const std::string name = shown(path);
  Json file = read_json(path, kMaxKnownFileSize);
  if (!file.is_object() || !file["findings"].is_array() || !file["format"].is_number()) {
    throw CannotRun(name +
                    R"( is no file of known findings: expected {"format": 1, "findings": [...]})");
  }
  if (file["format"] != kKnownFormat) {
    throw CannotRun(text(name, " has format ", file["format"].dump(),
                         ", and this quicvet reads format ", kKnownFormat));
  }
  check::KnownFindings known;
  for (const Json& entry : file["findings"]) {
    known.entries.push_back(
        read_known_entry(entry, text(name, ": entry ", known.entries.size() + 1)));
  }
  if (known.to_lines().size() > kMaxKnownText) {
    throw CannotRun(text(name, " has more than ", grouped(kMaxKnownText),
                         R"( bytes of "rule", "case" and "match")"));
  }
  return known;
}

// An entry a line, which suits a diff.
void write_known_findings(const fs::path& path, const check::KnownFindings& known) {
  std::string lines;
  for (const check::KnownFinding& entry : known.entries) {
    Json json = {{"rule", entry.rule}};
    if (!entry.case_name.empty()) json["case"] = entry.case_name;
    if (!entry.match.empty()) json["match"] = entry.match;
    json["reason"] = entry.reason;
    lines += (lines.empty() ? "\n " : ",\n ") + dump_json(json, -1);
  }
  write_file(path,
             as_bytes(text("{\"format\": ", kKnownFormat, ", \"findings\": [", lines, "\n]}\n")));
}

void warn_of_unknown_rules(const fs::path& path, const check::KnownFindings& known,
                           rules::Subjects subject) {
  const std::vector<std::string_view> valid = rules::valid_ids(subject);
  const std::vector<std::string> ids(valid.begin(), valid.end());
  for (const check::KnownFinding& entry : known.entries) {
    if (std::ranges::count(ids, entry.rule) > 0) continue;
    warn(text(shown(path), ": ", entry.rule, ": there is no such rule. The nearest is ",
              nearest(entry.rule, ids)));
  }
}

}  // namespace quicvet::tool
