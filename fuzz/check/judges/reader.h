// What a passive reader must make of a flight.
#pragma once

#include "fuzz/check/cases/flights/flight.h"
#include "props/rules/rule.h"

namespace quicvet::check {

// "when a packet has two CRYPTO frames (RFC 9000 section 19.6)", "in v2".
std::string circumstances_of(const Flight& flight);

// The rule that `flight` puts to the test.
const rules::Rule& reader_rule_for(const Flight& flight);
rules::Verdict name_is_read(const Flight& flight, bool is_named);

inline constexpr std::string_view kAmongOthersRule = "reader.among-others";
// Of a flight that is read rightly by itself.
rules::Verdict is_read_among_others(const Flight& flight, std::size_t others, bool is_named);

}  // namespace quicvet::check
