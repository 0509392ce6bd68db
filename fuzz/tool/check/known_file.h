// The file of known findings.
#pragma once

#include "fuzz/check/subject.h"
#include "fuzz/os/files.h"

namespace quicvet::tool {

struct KnownCase {
  check::KnownFinding what;  // It has the reason of its entry.
  bool in_battery = true;    // Else only a generated case has shown it.
};

// One cause, with each rule and case that it breaks.
struct KnownEntry {
  std::vector<KnownCase> cases;
  std::vector<std::string> subjects = {};  // Those that have shown it, if the file says.
  // Whether it covers every generated case that breaks one of its rules.
  bool covers_generated = false;
};

// What a subject spoke when the file was written, and which rules its battery put to the test.
struct Tested {
  std::map<std::string, std::vector<std::string>> speaks;  // By the name of the feature.
  std::vector<std::string> rules = {};
};

struct KnownFile {
  // The cases of all entries, in order.
  check::KnownFindings findings() const;
  // What the entries cover beyond that in generated cases, for all rules but crashes and hangs.
  check::KnownFindings in_generated_cases() const;

  fs::path path = {};
  std::vector<KnownEntry> entries = {};
  std::map<std::string, Tested> tested = {};  // By subject.
  std::string json = "{}";                    // As it was read, so that no key of a user's is lost.
};

// Throws CannotRun with the file, the entry and what is wrong with it.
KnownFile read_known_file(const fs::path& path);
// Through a symbolic link, if `path` is one.
void write_known_file(const fs::path& path, const KnownFile& file);

// An entry with a misspelt id covers nothing.
void warn_of_unknown_rules(const KnownFile& file);

}  // namespace quicvet::tool
