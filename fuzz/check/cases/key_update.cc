#include "fuzz/check/cases/key_update.h"

#include "props/rules/text.h"

namespace quicvet::check {
namespace {

void lay_out(Layout& layout, const Pairing& stacks, KeyUpdateCase& fields) {
  constexpr std::size_t kMaxSteps = 24;
  constexpr unsigned kBothEnds = 2;
  unsigned mode = fields.tested ? static_cast<unsigned>(*fields.tested) : kBothEnds;
  fields.route.lay_out(layout, stacks);
  layout.number(mode, 3);
  if (mode == kBothEnds) {
    layout.list(fields.turns, kMaxSteps, [&](Turn& turn) {
      layout.flags(turn.sender);
      layout.flags(turn.updates_keys);
      layout.number(turn.fate, 4);
    });
    return;
  }
  fields.tested = static_cast<Role>(mode);
  layout.list(fields.steps, kMaxSteps, [&](PeerStep& step) {
    layout.number(step.kind, 9);
    layout.number(step.variation, 0, 2);
  });
}

std::vector<std::vector<PeerStep>> step_sequences() {
  using enum PeerStep::Kind;
  return {
      {{ping}},
      {{overtaken_ping}},
      {{peer_update}},
      {{own_update}},
      {{forged_phase}},
      {{old_keys}},
      {{hasty_update}},
      {{early_keys}},
      {{violation}},
      // Gaps that take packet numbers of one to four bytes.
      {{ping, 0x007e}, {ping, 0x0080}, {ping, 0x4800}, {ping, 0xffff}, {overtaken_ping, 1}},
      {{peer_update}, {own_update}, {peer_update}, {peer_update}},
      // Forgeries in both key phases.
      {{forged_phase, 1}, {peer_update}, {forged_phase}, {own_update}, {forged_phase, 1}},
      {{violation, 1}},
      {{violation, 2}},
  };
}

}  // namespace

KeyUpdateCase KeyUpdateCase::decode(const Pairing& stacks, Bytes input) {
  KeyUpdateCase decoded;
  Layout layout(input);
  lay_out(layout, stacks, decoded);
  return decoded;
}

Buffer KeyUpdateCase::encode(const Pairing& stacks) const {
  KeyUpdateCase copy = *this;
  Layout layout;
  lay_out(layout, stacks, copy);
  return layout.bytes();
}

// The judges add the step that failed.
std::string KeyUpdateCase::name() const {
  const VersionSpec& in_use = route.has(Route::switches) ? *route.partner : *route.chosen;
  return tested ? text("1-rtt-to-", *tested) : text("updates-by-turns-in-", in_use.number);
}

std::vector<KeyUpdateCase> key_update_battery(const Pairing& stacks) {
  using enum Turn::Fate;
  const std::vector<Turn> by_turns{{Role::client, true},       {Role::server, true},
                                   {Role::client, true, late}, {Role::client, false},
                                   {Role::server, true, lost}, {Role::server, false, duplicated}};
  std::vector<KeyUpdateCase> battery;
  for (const Route& route : routes_with_each_suite(stacks)) {
    battery.push_back({.route = route, .turns = by_turns});
  }
  for (const Route& route : routes_without(stacks, Route::retry | Route::negotiates)) {
    for (const Role tested : {Role::client, Role::server}) {
      for (const auto& steps : step_sequences()) battery.push_back({route, tested, steps});
    }
  }
  return battery;
}

}  // namespace quicvet::check
