// The places are those of docs/reference/inputs.md, which do not change.
#include "fuzz/tool/support/named_versions.h"

#include "fuzz/check/cases/route.h"
#include "fuzz/check/cases/sequence.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

using Specs = std::vector<const VersionSpec*>;

// By their numbers in a sequence. All but `datagram` have a route.
constexpr auto kCaseTargets =
    std::to_array<std::string_view>({"handshake", "key_update", "frames", "delivery", "datagram",
                                     "connection", "tls", "transport"});

// Whether `row` of the version table is missing from `spoken`. If so, `input` gets its flaw.
bool note_if_lacking(FittedInput& input, std::size_t row, const Specs& spoken) {
  if (row >= known_versions().size() || std::ranges::count(spoken, &known_versions()[row]) > 0)
    return false;
  input.flaw = text("it is for ", known_versions()[row].number, ", which the stack does not speak");
  return true;
}

void fit_version(FittedInput& input, std::size_t place, const Specs& spoken) {
  if (place >= input.bytes.size() || spoken.empty()) return;
  note_if_lacking(input, input.bytes[place], spoken);
  input.bytes[place] = check::index_of(check::pick_version(spoken, input.bytes[place]));
}

void fit_route(FittedInput& input, std::size_t place, const Specs& spoken) {
  fit_version(input, place, spoken);
  if (place + 1 >= input.bytes.size() || spoken.empty()) return;
  const VersionSpec& chosen = known_versions()[input.bytes[place]];
  std::uint8_t& flags = input.bytes[place + 1];
  const auto is_partner = [&](const VersionSpec* other) {
    return check::holds(chosen.compatible_with, other->number);
  };
  if ((flags & check::Route::switches) == 0 || std::ranges::any_of(spoken, is_partner)) return;
  // Higher bits mean nothing, so only a fuzzer sets them.
  if (flags < 0x10 && input.flaw.empty() && !chosen.compatible_with.empty()) {
    input.flaw = text("it is for a switch from ", chosen.number,
                      ", and the stack speaks no version to switch to");
  }
  flags ^= check::Route::switches;
}

// The version that takes the place of a missing one depends on the whole scenario. So that one
// stays, in a spelling that no fixed case has.
void fit_scenario(FittedInput& input, const check::Pairing& stacks) {
  constexpr std::size_t kClientVersions = 6;
  constexpr std::size_t kServerVersions = 8;
  constexpr unsigned kRows = 4;
  constexpr unsigned kOriginals = 5;  // The rows, and a reserved version.
  if (input.bytes.size() <= kServerVersions) return;
  std::uint8_t& client = input.bytes[kClientVersions];
  const unsigned original = client >> 4U;
  if (original < kRows && note_if_lacking(input, original, stacks.client.specs())) {
    client = static_cast<std::uint8_t>(client + (kOriginals << 4U));
  }
  std::uint8_t& acceptable = input.bytes[kServerVersions];
  for (unsigned row = 0; row < kRows; ++row) {
    if (acceptable == 1U << row && note_if_lacking(input, row, stacks.server.specs()))
      acceptable |= 0x80U;
  }
}

}  // namespace

FittedInput fit_versions(const std::optional<check::Pairing>& stacks, std::string_view target,
                         Bytes input) {
  constexpr unsigned kResumption = 7;
  FittedInput fitted{to_buffer(input)};
  if (!stacks || input.empty()) return fitted;
  if (target == "retry") {
    fit_version(fitted, 0, stacks->client.specs());
  } else if (target == "negotiation") {
    fit_scenario(fitted, *stacks);
  } else if (target == "handshake") {
    fit_route(fitted, 1, stacks->common_specs());
    if (input[0] % 16 == kResumption) fit_route(fitted, 4, stacks->common_specs());
  } else if (target == "sequence") {
    auto cases = check::decode_sequence(input, kCaseTargets.size());
    if (!cases) return fitted;
    for (check::NumberedCase& one : *cases) {
      const FittedInput part = fit_versions(stacks, kCaseTargets.at(one.target), one.input);
      one.input = part.bytes;
      if (fitted.flaw.empty()) fitted.flaw = part.flaw;
    }
    fitted.bytes = check::encode_sequence(*cases);
  } else if (target != "datagram" && std::ranges::count(kCaseTargets, target) > 0) {
    fit_route(fitted, 0, stacks->common_specs());
  }
  return fitted;
}

}  // namespace quicvet::tool
