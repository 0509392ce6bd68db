#include "props/simulation/event_fields.h"

#include "props/simulation/story.h"

namespace quicvet::simulation {

ConnectionId id_numbered(unsigned number) {
  static constexpr std::array<std::uint8_t, 9> kOne{1, 2, 3, 4, 5, 6, 7, 8, 9};
  static constexpr std::array<std::uint8_t, 9> kOther{1, 2, 3, 4, 5, 6, 7, 8, 0};
  return {std::array{Bytes(kOne), Bytes(kOther), Bytes(kOne).first(8), Bytes()}[number % 4]};
}

EventSetup::EventSetup(rules::Input& input) : scenario(read_setup(input)), palette(scenario.table) {
  const unsigned flags = input.u8();
  missing = bit(flags, 0) ? negotiation::MissingInformation::close
                          : negotiation::MissingInformation::accept;
  if (bit(flags, 1)) {
    for (Versions* versions : {&scenario.client.preferred, &scenario.server.acceptable}) {
      versions->insert(versions->begin(), kReservedVersion);
    }
    for (const VersionSpec& spec : scenario.table)
      scenario.compatibility.add(spec.number, kReservedVersion);
  }
  for (Dialect* dialect : {&scenario.client.dialect, &scenario.server.dialect}) {
    if (*dialect == Dialect::none) *dialect = Dialect::rfc9368;
  }
}

Version EventSetup::version(unsigned number, Version usual) const {
  return number % 8 == 0 ? usual : palette.one(number % 8 - 1, kAllVersionChoices);
}

// RFC 9369 section 4, and the same section of its draft.
bool EventSetup::requires_information(Version version) const {
  return missing == negotiation::MissingInformation::close &&
         (version.value == 0x6b3343cf || version.value == 0x709a50c4);
}

void ParameterEvent::finish(unsigned shape, Profile profile, Version chosen,
                            const Versions& available) {
  list.reserve(96);
  wire::Writer writer = wire::Writer::appending_to(list);
  for (const auto& [id, number] :
       {std::pair{0x00U, original_dcid}, {0x0fU, initial_scid}, {0x10U, retry_scid}}) {
    if (number) write(writer, wire::TransportParameter{{id}, id_numbered(*number).bytes});
  }
  if (shape == 1) return;
  Buffer value =
      wire::encode(wire::VersionInformation{chosen, wire::StoredVersionList(available).view()})
          .value();
  if (shape == 2) value.pop_back();
  const bool final_codepoint = (profile == Profile::rfc9368) != (shape == 3);
  write(writer, wire::TransportParameter{{final_codepoint ? 0x11U : 0xff73dbU}, value});
  if (shape != 3) information = std::move(value);
}

void ParameterEvent::tell(std::string* story, Version chosen, const Versions& available) const {
  if (story == nullptr) return;
  rules::narrate(story, "transport parameters ", list,
                 information ? text(": chosen ", chosen, ", available ", available) : "");
}

}  // namespace quicvet::simulation
