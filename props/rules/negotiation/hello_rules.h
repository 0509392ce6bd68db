// What the RFCs demand of TLS messages and the transport parameters in them. Each requirement is
// decided here, for scenarios, live exchanges and captures alike.
#pragma once

#include "lib/wire/transport_parameters.h"
#include "props/rules/negotiation/packet_rules.h"
#include "props/rules/tls_numbers.h"

namespace quicvet::rules {

// Fails as its receiver must close (RFC 9001 sections 4.4, 4.6.1, 6 and 8.3).
Result<> check_tls_message(const wire::HandshakeMessage& message, PacketType level, Role sender);
// The max_early_data_size of a ticket that has one.
std::optional<Bytes> early_data_size_of(const wire::HandshakeMessage& message);
// Though `version` forbids it (RFC 9001 section 4.2).
bool offers_old_tls(const wire::ClientHello& hello, Version version);

// `found` says whether its hello has the extension of `spec`, or a version_information that parses.
Verdict sends_parameters_extension(SeenIn seen_in, Role sender, const VersionSpec& spec,
                                   bool found);
Verdict sends_information(SeenIn seen_in, Role sender, Version in_use, bool found);
// The parts of that. `own` is all that a client may list, or a server's Fully Deployed Versions.
Verdict chosen_version_is_right(SeenIn seen_in, Role sender, Version in_use, Version chosen);
Verdict available_versions_are_right(SeenIn seen_in, Role sender, Version in_use,
                                     const std::vector<Version>& listed,
                                     const std::vector<Version>& own);

struct IdFlaw {
  std::uint64_t parameter;
  const char* name;
  bool is_missing;
};
// RFC 9000 section 7.3. Of `used`, only the three connection IDs count.
std::vector<IdFlaw> flaws_of_ids(const wire::TransportParameters& sent,
                                 const wire::TransportParameters& used);

// In a server's version_information, for a client that has followed a VN packet from `original` to
// `attempted`, whatever else it prefers (RFC 9368 sections 4 and 8).
enum class Downgrade : std::uint8_t { unseen, no_information, empty_list, lists_original };
Downgrade downgrade_in(const std::optional<wire::VersionInformation>& sent, Version original,
                       Version attempted);

}  // namespace quicvet::rules
