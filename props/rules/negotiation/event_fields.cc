#include "props/rules/negotiation/event_fields.h"

#include "props/model/versions.h"
#include "props/rules/story.h"

namespace quicvet::simulation {
namespace {

// Above what a count of one byte holds. An end's own lists are searched far more often.
constexpr std::uint32_t kPeersFillers = 300;
constexpr std::uint32_t kOwnFillers = 17;

void put_fillers_first(Versions& versions, std::uint32_t first, std::uint32_t count) {
  versions.insert(versions.begin(), count, Version());
  for (std::uint32_t index = 0; index < count; ++index) versions[index] = {first + index};
}

void enlarge(Scenario& scenario) {
  put_fillers_first(scenario.client.preferred, 0x0c000001, kOwnFillers);
  for (const Version filler : std::span(scenario.client.preferred).first(kOwnFillers))
    scenario.compatibility.add(scenario.client.original, filler);
  ServerSetup& server = scenario.server;
  for (Versions* versions : {&server.acceptable, &server.fully_deployed, &server.convertible})
    put_fillers_first(*versions, 0x05000001, kOwnFillers);
  put_fillers_first(server.offered, 0x05000001, kPeersFillers);
}

}  // namespace

EventSetup::EventSetup(rules::Input& input, rules::Sizes its_sizes)
    : sizes(its_sizes), scenario(read_setup(input)), codes(scenario.table, input) {
  if (sizes == rules::Sizes::large) enlarge(scenario);
  const unsigned flags = input.u8();
  missing = bit(flags, 0) ? negotiation::MissingInformation::close
                          : negotiation::MissingInformation::accept;
  if (bit(flags, 1)) {
    for (Versions* versions : {&scenario.client.preferred, &scenario.server.acceptable}) {
      versions->insert(versions->begin(), codes.reserved());
    }
    for (const VersionSpec& spec : scenario.table)
      scenario.compatibility.add(spec.number, codes.reserved());
  }
  for (std::optional<Profile>* profile : {&scenario.client.profile, &scenario.server.profile}) {
    if (*profile == std::nullopt) *profile = Profile::rfc9368;
  }
}

ConnectionId EventSetup::id(unsigned number) const {
  using Id = std::array<std::uint8_t, 20>;
  static constexpr Id kOne{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9};
  static constexpr Id kOther{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 0};
  const std::size_t size = sizes == rules::Sizes::large ? 20 : 9;
  const Bytes one = Bytes(kOne).last(size);
  return {std::array{one, Bytes(kOther).last(size), one.first(size - 1), Bytes()}[number % 4]};
}

Bytes EventSetup::token() const {
  static constexpr std::array<std::uint8_t, 1100> kToken{7, 8, 9};
  return sizes == rules::Sizes::large ? kToken : Bytes(kToken).first(3);
}

Versions EventSetup::list(unsigned mask, unsigned order) const {
  Versions versions = codes.some(mask, order);
  if (sizes == rules::Sizes::large) put_fillers_first(versions, 0x0f000001, kPeersFillers);
  return versions;
}

Version EventSetup::version(unsigned number, Version usual) const {
  return number % 8 == 0 ? usual : codes.one(number % 8 - 1, kAllVersionChoices);
}

bool EventSetup::requires_information(Version version) const {
  const model::Version* const row = model::version_numbered(version.value);
  return missing == negotiation::MissingInformation::close && row && row->requires_information;
}

void ParameterEvent::finish(const EventSetup& setup, unsigned shape, Profile profile,
                            Version chosen, const Versions& available) {
  list.reserve(96);
  wire::Writer writer = wire::Writer::appending_to(list);
  for (const auto& [id, number] :
       {std::pair{0x00U, original_dcid}, {0x0fU, initial_scid}, {0x10U, retry_scid}}) {
    if (number) write(writer, wire::TransportParameter{{id}, setup.id(*number).bytes});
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
