#include "fuzz/check/judges/reader.h"

namespace quicvet::check {
namespace {

using rules::Rule;

// In the order of FlightPart.
const std::array<Rule, 5> kReadsPart{Rule("reader.frames"), Rule("reader.packets"),
                                     Rule("reader.datagrams"), Rule("reader.hello"),
                                     Rule("reader.exchange")};
const Rule kReadsVersion("reader.version");
const Rule kReadsCombined("reader.combined");
const Rule kReadsAmongOthers(kAmongOthersRule);
const Rule kReadsNoWrongTag("reader.wrong-tag");

bool is_in_later_version(const Flight& flight) { return &flight.spec() != &Flight().spec(); }

}  // namespace

std::string circumstances_of(const Flight& flight) {
  const std::vector<Variation> variations = flight.variations();
  std::string words;
  if (is_in_later_version(flight) || variations.empty()) {
    words = text("in ", flight.spec().name, " (", hex_number(flight.spec().number.value, 8), ")");
  }
  for (const Variation variation : variations) {
    const VariationFacts& facts = facts_of(variation);
    words += text(words.empty() ? "" : " ", variation == variations.front() ? "when " : "and ",
                  facts.words, " (", facts.section, ")");
  }
  return words;
}

const Rule& reader_rule_for(const Flight& flight) {
  const std::vector<Variation> variations = flight.variations();
  if (flight.has(Variation::wrong_tag)) return kReadsNoWrongTag;
  if (variations.empty()) return kReadsVersion;
  if (variations.size() > 1 || is_in_later_version(flight)) return kReadsCombined;
  return kReadsPart.at(static_cast<std::size_t>(facts_of(variations.front()).part));
}

rules::Verdict name_is_read(const Flight& flight, bool is_named) {
  const bool is_authentic = !flight.has(Variation::wrong_tag);
  if (is_named == is_authentic) return {};
  return {reader_rule_for(flight),
          text("the name is ", is_named ? "reported " : "missed ", circumstances_of(flight)),
          flight.name()};
}

rules::Verdict is_read_among_others(const Flight& flight, std::size_t others, bool is_named) {
  return kReadsAmongOthers.expect(is_named, "the name of the flight ", flight.name(),
                                  " is found in a capture of its own, and missed with ", others,
                                  " more in it");
}

}  // namespace quicvet::check
