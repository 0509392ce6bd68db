// The judges of transport parameters (RFC 9000 sections 7.3, 7.4 and 18, RFC 9368).
#pragma once

#include "fuzz/judges/demand.h"
#include "props/rules/negotiation/hello_rules.h"

namespace quicvet::judges {

extern const Rule kNegotiationChecked;

// What its reader owes for the list alone. A stack with the draft profile is held to what both
// draft -04 and RFC 9368 demand.
Demand demand_of(Bytes list, Role sender, std::optional<Profile> profile);

Judged judge_extension(Role sender, const VersionSpec& spec, bool is_present);
Judged judge_list(Bytes list, Role sender);

struct JudgedId : Judged {
  std::uint64_t parameter;
  bool is_missing;
};
// Returns the flaws. Of `used`, only the three connection IDs count.
std::vector<JudgedId> judge_ids(const wire::TransportParameters& sent,
                                const wire::TransportParameters& used);
// Of the version_information of `profile`, if `sent` has one. Its Chosen Version is judged only if
// `in_use` is certain.
Judged judge_information(const wire::TransportParameters& sent, Profile profile, Version in_use,
                         bool is_certain = true);

// For a client that has followed a VN packet from `original` to `attempted`, by the server's
// version_information. `prefers_original` is false if its preference is not known.
Demand demand_of_downgrade(const std::optional<wire::VersionInformation>& sent, Version original,
                           Version attempted, Profile profile, bool prefers_original);
Demand downgrade_refusal(std::string why, Profile profile);

}  // namespace quicvet::judges
