// The tables of the targets `connection`, `tls` and `transport`. A case is one row, and every
// subject plays the same rows. An input names a row by its place, so new rows go to the end.
#pragma once

#include "fuzz/check/cases/connection_cases.h"
#include "fuzz/check/player/steps.h"

namespace quicvet::check {

// What a row may choose its steps by.
struct Given {
  bool is_server() const { return survey.role == Role::server; }
  bool is_odd() const { return variation % 2 == 1; }

  const Survey& survey;
  const Route& route;
  std::uint8_t variation;
};

struct Row {
  bool is_for(const Survey& survey) const {
    return only.value_or(survey.role) == survey.role && !(needs_program && survey.adapters);
  }

  std::string_view name;
  std::optional<Role> only = {};  // The one end that it is for.
  // The adapter interface has no addresses, no HTTP/3 and little say in TLS. Some rows of
  // `connection` have this too because their inputs for adapters were released as doing nothing.
  bool needs_program = false;
  bool needs_retry = false;
  std::vector<std::uint8_t> variations = {0};  // Those of the battery.
  // Without any steps, the case does not apply to what is given.
  Steps (*steps)(const Given&) = nullptr;
  // In place of steps, for a case that spans connections or waits on the subject's choices.
  void (*play)(Session&, const Given&) = nullptr;
};

using Rows = std::vector<Row>;
const Rows& connection_rows();
const Rows& tls_rows();
const Rows& transport_rows();

// An input of one of those targets.
template <const Rows& (*Table)()>
struct RowCase {
  void lay_out(Layout& layout, const Pairing& stacks) {
    route.lay_out(layout, stacks);
    layout.number(kind, kRoomForKinds);
    layout.number(variation);
  }

  // Null for a number that names no row yet.
  const Row* row() const { return kind < Table().size() ? &Table()[kind] : nullptr; }
  std::string name() const { return std::string(row() ? row()->name : "none"); }

  static std::vector<RowCase> battery(const Survey& survey, const Route& route) {
    std::vector<RowCase> cases;
    for (std::uint8_t number = 0; const Row& one : Table()) {
      const int flags = one.needs_retry ? route.flags | Route::retry : route.flags;
      const Route way = survey.fit({route.chosen, {}, {}, static_cast<std::uint8_t>(flags)});
      for (const std::uint8_t value : one.variations) {
        if (one.is_for(survey)) cases.push_back({way, number, value});
      }
      ++number;
    }
    return cases;
  }

  Route route;
  std::uint8_t kind = 0;
  std::uint8_t variation = 0;
};
using ConnectionCase = RowCase<connection_rows>;
using TlsCase = RowCase<tls_rows>;
using TransportCase = RowCase<transport_rows>;

template <const Rows& (*Table)()>
void play(Session& session, const RowCase<Table>& one) {
  const Row* const row = one.row();
  if (!row || !row->is_for(session.survey) || (row->needs_retry && !one.route.has(Route::retry)))
    return;
  const Given given{session.survey, one.route, one.variation};
  if (row->play) return row->play(session, given);
  play(session, row->steps(given));
}

}  // namespace quicvet::check
