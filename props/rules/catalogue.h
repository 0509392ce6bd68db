// Every rule of the project, as data: a program can list them without their code. The entries stand
// in catalogue/, a file an area.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace quicvet::rules {

// A broken MUST is a finding, and so is a failure on what the RFC lets a peer send. A broken
// SHOULD, or another reading of the text, is a note.
enum class Severity : std::uint8_t { finding, note };
inline constexpr Severity kMust = Severity::finding;
inline constexpr Severity kShould = Severity::note;

// What it can lead to if a rule is broken, the worst first.
enum class Impact : std::uint8_t {
  crash,       // The program crashes or hangs.
  attack,      // A forged packet ends, downgrades or amplifies a connection, or a guard is passed.
  interop,     // An honest peer fails.
  strictness,  // Only a peer that breaks the RFC itself can notice.
};
inline constexpr Impact kCrash = Impact::crash;
inline constexpr Impact kAttack = Impact::attack;
inline constexpr Impact kInterop = Impact::interop;
inline constexpr Impact kStrictness = Impact::strictness;

constexpr std::string_view name_of(Impact impact) {
  constexpr std::array<std::string_view, 4> kNames{"crash", "attack", "interop", "strictness"};
  return kNames.at(static_cast<std::size_t>(impact));
}
constexpr std::optional<Impact> find_impact(std::string_view name) {
  for (const Impact impact : {kCrash, kAttack, kInterop, kStrictness}) {
    if (name_of(impact) == name) return impact;
  }
  return std::nullopt;
}

// The kinds of thing that can be seen to break a rule, as bits.
using Subjects = unsigned;
inline constexpr Subjects kLibrary = 1;  // quicvet's own code, under its properties and fuzzers.
inline constexpr Subjects kAdapter = 2;
inline constexpr Subjects kServer = 4;  // A running program.
inline constexpr Subjects kClient = 8;  // Likewise.
inline constexpr Subjects kCapture = 16;
inline constexpr Subjects kReader = 32;  // A program that reads captures.
// By bit.
inline constexpr std::array<std::string_view, 6> kSubjectNames{"library", "adapter", "server",
                                                               "client",  "capture", "reader"};

// Whether each breach of a finding goes against a MUST, or some only fail on what a peer may send.
enum class Basis : std::uint8_t { keyword, legal_input };
inline constexpr Basis kLegalInput = Basis::legal_input;

struct Entry {
  std::string_view id;
  Severity severity;
  Subjects subjects;
  std::string_view section;
  std::string_view statement;
  Impact impact;
  // Released ids under which some breaches of this rule were reported. They stay valid.
  std::array<std::string_view, 2> released_ids = {};
  Basis basis = Basis::keyword;
};

// In the order of their ids.
std::span<const Entry* const> catalogue();
// Null if no entry has that id.
const Entry* find_entry(std::string_view id);
// The entries that answer to an id, as their own or as a released one.
std::vector<const Entry*> entries_answering_to(std::string_view id);
// Of a breach of `id` in that case: some cases are milder than their rule. An id that stands for
// several rules has the worst of theirs, and one that the catalogue lacks counts as `interop`.
Impact impact_of(std::string_view id, std::string_view case_name = {});
// Every id that an entry for one of `subjects` answers to, in order.
std::vector<std::string_view> valid_ids(Subjects subjects = ~Subjects{0});

}  // namespace quicvet::rules
