#include "version_information.h"

namespace quicvet::wire {

Result<VersionInformation> parse_version_information(Bytes value, Role sender, Profile profile) {
  const auto malformed = [](const char* field, const char* problem) {
    return close_with(ErrorCode::transport_parameter_error, field, problem);
  };
  Reader reader(value);
  const auto chosen = reader.u32();
  if (!chosen) return malformed("Chosen Version", "is cut short");
  const auto available = VersionList::from(reader.rest());
  if (!available) return malformed("Available Versions", "is cut short");
  const VersionInformation information{{*chosen}, *available};
  if (profile == Profile::draft04) return information;

  if (information.chosen == kNegotiationVersion) return malformed("Chosen Version", "is 0");
  if (available->contains(kNegotiationVersion)) return malformed("Available Versions", "holds 0");
  if (sender == Role::client && !available->contains(information.chosen)) {
    return malformed("Available Versions", "lacks the client's Chosen Version");
  }
  return information;
}

void write(Writer& writer, const VersionInformation& information) {
  writer.u32(information.chosen.value);
  writer.bytes(information.available.bytes());
}

}  // namespace quicvet::wire
