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

// Takes the fields out of an object one by one, and names the place of a mistake.
class KnownFields {
 public:
  KnownFields(Json object, std::string where) : place(std::move(where)), left_(std::move(object)) {
    if (!left_.is_object()) throw CannotRun(place + " is no object");
  }

  template <typename Value>
  bool take(const char* name, Value& value, const char* type) {
    if (!left_.contains(name)) return false;
    try {
      left_[name].get_to(value);
    } catch (const Json::exception&) {
      throw CannotRun(text(place, ": \"", name, "\" is no ", type));
    }
    left_.erase(name);
    return true;
  }

  // A misspelt "match" would silently cover every finding of the rule.
  void refuse_others() const {
    if (left_.empty()) return;
    throw CannotRun(text(place, " has the unknown field \"", left_.begin().key(), "\""));
  }

  const std::string place;

 private:
  Json left_;
};

// From the fields that are left.
KnownCase read_known_case(KnownFields& fields, const std::string& reason) {
  KnownCase one{{.reason = reason}};
  fields.take("rule", one.what.rule, "string");
  for (const auto& [name, value] :
       {std::pair("case", &one.what.case_name), std::pair("match", &one.what.match)}) {
    if (fields.take(name, *value, "string") && trimmed(*value).empty()) {
      warn(text(fields.place, " has an empty \"", name, "\", which narrows nothing"));
    }
  }
  fields.take("battery", one.in_battery, "boolean");
  fields.refuse_others();
  if (one.what.rule.empty()) throw CannotRun(fields.place + " has no \"rule\"");
  if (std::ranges::any_of(one.what.rule + one.what.match + one.what.case_name,
                          [](unsigned char letter) { return letter < ' '; })) {
    throw CannotRun(fields.place + R"( has a control character in "rule", "case" or "match")");
  }
  return one;
}

KnownEntry read_known_entry(const Json& json, const std::string& place) {
  KnownFields fields(json, place);
  KnownEntry entry;
  std::string reason;
  Json::array_t others;
  fields.take("reason", reason, "string");
  fields.take("subjects", entry.subjects, "list of strings");
  fields.take("generated", entry.covers_generated, "boolean");
  fields.take("also", others, "list");
  entry.cases.push_back(read_known_case(fields, reason));
  if (trimmed(reason).empty()) throw CannotRun(place + " has no \"reason\"");
  for (const Json& other : others) {
    KnownFields inner(other, text(place, ", item ", entry.cases.size(), " of \"also\""));
    entry.cases.push_back(read_known_case(inner, reason));
  }
  return entry;
}

std::map<std::string, Tested> read_tested(const Json& json, const std::string& place) {
  if (!json.is_object()) throw CannotRun(place + " is no object");
  std::map<std::string, Tested> all;
  for (const auto& [subject, record] : json.items()) {
    KnownFields fields(record, text(place, " of ", subject));
    fields.take("speaks", all[subject].speaks, "object with lists of strings");
    fields.take("rules", all[subject].rules, "list of strings");
  }
  return all;
}

Json json_of(const KnownCase& one) {
  Json json = {{"rule", one.what.rule}};
  if (!one.what.case_name.empty()) json["case"] = one.what.case_name;
  if (!one.what.match.empty()) json["match"] = one.what.match;
  if (!one.in_battery) json["battery"] = false;
  return json;
}

// A line for each case, which suits a diff.
std::string lines_for(const KnownEntry& entry) {
  Json json = json_of(entry.cases.front());
  if (!entry.subjects.empty()) json["subjects"] = entry.subjects;
  if (entry.covers_generated) json["generated"] = true;
  json["reason"] = entry.cases.front().what.reason;
  std::string lines = dump_json(json, -1);
  if (entry.cases.size() == 1) return lines;
  lines.pop_back();  // The closing brace.
  for (std::size_t index = 1; index < entry.cases.size(); ++index) {
    lines +=
        text(index == 1 ? ",\"also\":[" : ",", "\n   ", dump_json(json_of(entry.cases[index]), -1));
  }
  return lines + "]}";
}

// The link may lead to a file that does not exist yet.
fs::path behind_links(const fs::path& link) {
  constexpr int kMostLinks = 40;
  fs::path path = link;
  for (int count = 0; count < kMostLinks; ++count) {
    if (std::error_code error; !fs::is_symlink(path, error)) return path;
    path = path.parent_path() / fs::read_symlink(path);
  }
  throw CannotRun(text(shown(link), " is a loop of symbolic links"));
}

}  // namespace

check::KnownFindings KnownFile::findings() const {
  check::KnownFindings known;
  for (const KnownEntry& entry : entries) {
    for (const KnownCase& one : entry.cases) known.entries.push_back(one.what);
  }
  return known;
}

// A fault that lets a handshake fail shows under the name of whatever case was being played, and a
// missing check under the name of each value that it lets through. No battery has all those names.
check::KnownFindings KnownFile::in_generated_cases() const {
  check::KnownFindings known;
  for (const KnownEntry& entry : entries) {
    for (const KnownCase& one : entry.cases) {
      check::KnownFinding wide = one.what;
      wide.case_name = check::kAnyCase;
      // The name of a crash is its cause.
      const bool ends = wide.rule == check::kNoCrashRule || wide.rule == check::kNoHangRule;
      if (entry.covers_generated && !ends && std::ranges::count(known.entries, wide) == 0) {
        known.entries.push_back(wide);
      }
    }
  }
  return known;
}

KnownFile read_known_file(const fs::path& path) {
  const std::string name = shown(path);
  Json json = read_json(path, kMaxKnownFileSize);
  if (!json.is_object() || !json["findings"].is_array() || !json["format"].is_number()) {
    throw CannotRun(name +
                    R"( is no file of known findings: expected {"format": 1, "findings": [...]})");
  }
  if (json["format"] != kKnownFormat) {
    throw CannotRun(text(name, " has format ", json["format"].dump(),
                         ", and this quicvet reads format ", kKnownFormat));
  }
  KnownFile file{.path = path, .json = dump_json(json, -1)};
  for (const Json& entry : json["findings"]) {
    file.entries.push_back(
        read_known_entry(entry, text(name, ": entry ", file.entries.size() + 1)));
  }
  if (json.contains("tested_when_written")) {
    file.tested = read_tested(json["tested_when_written"], name + ": \"tested_when_written\"");
  }
  if (file.findings().to_lines().size() > kMaxKnownText) {
    throw CannotRun(text(name, " has more than ", grouped(kMaxKnownText),
                         R"( bytes of "rule", "case" and "match")"));
  }
  return file;
}

void write_known_file(const fs::path& path, const KnownFile& file) {
  std::string lines;
  for (const KnownEntry& entry : file.entries) {
    lines += (lines.empty() ? "\n " : ",\n ") + lines_for(entry);
  }
  std::string content = text("{\"format\": ", kKnownFormat, ", \"findings\": [", lines, "\n]");

  Json others = Json::parse(file.json);
  others.erase("format");
  others.erase("findings");
  for (const auto& [subject, tested] : file.tested) {
    others["tested_when_written"][subject].update(
        {{"speaks", tested.speaks}, {"rules", tested.rules}});
  }
  for (const auto& [key, value] : others.items()) {
    content += text(",\n", dump_json(key), ": ", dump_json(value));
  }
  write_file(behind_links(path), as_bytes(content + "}\n"));
}

void warn_of_unknown_rules(const KnownFile& file) {
  // One file may serve all subjects.
  const std::vector<std::string_view> valid = rules::valid_ids(~rules::kLibrary);
  const std::vector<std::string> ids(valid.begin(), valid.end());
  for (const check::KnownFinding& entry : file.findings().entries) {
    if (std::ranges::count(ids, entry.rule) > 0) continue;
    warn(text(shown(file.path), ": ", entry.rule, ": there is no such rule. The nearest is ",
              nearest(entry.rule, ids)));
  }
}

}  // namespace quicvet::tool
