#include "client.h"

#include "common.h"

namespace quicvet::negotiation {

using internal::holds;
using internal::negotiation_failure;

Client::Client(const ClientConfig& config, ConnectionId dcid, ConnectionId scid)
    : config_(&config), chosen_(config.original), scid_(scid), original_dcid_(dcid) {}

void Client::use_connection_ids(ConnectionId dcid, ConnectionId scid) {
  original_dcid_ = StoredConnectionId(dcid);
  scid_ = StoredConnectionId(scid);
}

ConnectionId Client::key_dcid() const {
  return retry_scid_ ? retry_scid_->view() : original_dcid();
}
ConnectionId Client::dcid() const { return server_scid_ ? server_scid_->view() : key_dcid(); }

bool Client::offers(Version version) const {
  return version == chosen_ ||
         (holds(config_->preferred, version) && config_->compatibility.allows(chosen_, version));
}

// RFC 9368 section 3.
std::vector<Version> Client::available() const {
  std::vector<Version> versions;
  for (const Version version : config_->preferred) {
    if (offers(version)) versions.push_back(version);
  }
  if (!holds(versions, chosen_)) versions.push_back(chosen_);
  return versions;
}

std::optional<Version> Client::select(wire::VersionList listed, std::optional<Version> also) const {
  for (const Version version : config_->preferred) {
    if (internal::is_selectable(version) && (version == also || listed.contains(version))) {
      return version;
    }
  }
  return std::nullopt;
}

Result<Version> Client::on_version_negotiation(const wire::VersionNegotiation& packet) {
  // RFC 9368 section 4, RFC 9000 section 6.2, RFC 8999 section 6.
  if (reacted_) return drop("Version Negotiation", "is not the first");
  if (heard_from_server()) return drop("Version Negotiation", "follows another packet");
  if (packet.dcid != scid() || packet.scid != original_dcid()) {
    return drop("Version Negotiation", "does not echo the connection IDs");
  }
  if (packet.supported.contains(config_->original)) {
    return drop("Version Negotiation", "lists the Original Version");
  }
  // RFC 9368 section 2.1.
  const auto selected = select(packet.supported, std::nullopt);
  if (!selected) return abandon("Version Negotiation", "lists no supported version");
  reacted_ = true;
  chosen_ = *selected;
  return chosen_;
}

// RFC 9000 section 17.2.5.2, RFC 9369 section 4.1.
Result<> Client::on_retry(const ReceivedRetry& retry) {
  if (heard_from_server()) return drop("Retry", "follows another packet");
  if (retry.version != chosen_) return drop("Retry", "is not in the original version");
  if (retry.dcid != scid()) return drop("Retry", "is for another connection");
  if (!retry.tag_is_valid) return drop("Retry Integrity Tag", "is wrong");
  if (retry.token.empty()) return drop("Retry Token", "is empty");
  if (retry.scid == original_dcid()) return drop("Retry", "keeps the connection ID");
  retry_scid_ = StoredConnectionId(retry.scid);
  token_ = to_buffer(retry.token);
  return {};
}

Result<> Client::on_initial(const ReceivedInitial& initial) {
  if (!accepts(PacketType::initial, initial.version)) return drop("Initial", "has a wrong version");
  // RFC 9000 sections 17.2.2 and 7.2.
  if (initial.has_token) return drop("Initial", "has a token");
  if (server_scid_ && server_scid_->view() != initial.scid)
    return drop("Initial", "has a new SCID");
  // RFC 9369 section 4.1.
  if (initial.has_crypto && negotiated_ && initial.version != *negotiated_) {
    return drop("CRYPTO frame", "is not in the negotiated version");
  }
  if (initial.has_crypto || initial.version != chosen_) negotiated_ = initial.version;
  server_scid_ = StoredConnectionId(initial.scid);
  return {};
}

Result<Version> Client::on_transport_parameters(const wire::TransportParameters& parameters) {
  using internal::check_connection_id;
  const auto information = parameters.version_information(config_->profile);
  if (!information) return Failure(information.error());
  for (const auto& checked : {
           check_connection_id("original_destination_connection_id", parameters.original_dcid,
                               original_dcid_),
           check_connection_id("initial_source_connection_id", parameters.initial_scid,
                               server_scid_),
           check_connection_id("retry_source_connection_id", parameters.retry_scid, retry_scid_),
       }) {
    if (!checked) return Failure(checked.error());
  }
  return on_version_information(*information);
}

// RFC 9368 section 4; draft -04 section 6.
Result<Version> Client::on_version_information(
    const std::optional<wire::VersionInformation>& information) {
  const Profile profile = config_->profile;
  const Version in_use = version_for(PacketType::handshake);
  if (!information) {
    if (!reacted_) {
      // A server that read a first flight in v2 supports v2, whichever version it then picks.
      for (const Version version : {chosen_, in_use}) {
        const auto allowed =
            internal::check_missing_information(config_->missing, profile, version);
        if (!allowed) return Failure(allowed.error());
      }
      return *(negotiated_ = in_use);
    }
    if (profile == Profile::draft04 || chosen_ != kVersion1) {
      return negotiation_failure(profile, "version_information", "is missing after a VN packet");
    }
    // RFC 9368 section 8.
    const wire::StoredVersionList only_version_1(std::array{kVersion1});
    return on_version_information(wire::VersionInformation{kVersion1, only_version_1.view()});
  }
  if (!offers(information->chosen) || !internal::is_selectable(information->chosen)) {
    return negotiation_failure(profile, "Chosen Version", "is not one that the client offered");
  }
  // The draft trusts the parameter over the long headers, and does not compare the two.
  if (profile == Profile::rfc9368 && information->chosen != in_use) {
    return negotiation_failure(profile, "Chosen Version", "is not the Negotiated Version");
  }
  if (reacted_) {
    if (const auto honest = check_for_downgrade(*information); !honest)
      return Failure(honest.error());
  }
  negotiated_ = information->chosen;
  return information->chosen;
}

Result<> Client::check_for_downgrade(const wire::VersionInformation& information) const {
  const Profile profile = config_->profile;
  const bool is_draft = profile == Profile::draft04;
  if (information.available.empty()) {
    return negotiation_failure(profile, "Available Versions", "is empty after a VN packet");
  }
  // The draft does not add the Negotiated Version to the list.
  const auto also = is_draft ? std::nullopt : std::optional(information.chosen);
  const bool lists_original =
      information.available.contains(config_->original) || also == config_->original;
  // A reserved version in both places shows nothing: no server accepts one.
  if (lists_original && !is_reserved(config_->original) &&
      (is_draft || config_->downgrade == DowngradePolicy::strict)) {
    return negotiation_failure(profile, "Available Versions", "holds the Original Version");
  }
  if (select(information.available, also) != chosen_) {
    return negotiation_failure(profile, "Available Versions", "leads to another choice");
  }
  return {};
}

// RFC 9369 section 4.1.
bool Client::accepts(PacketType type, Version version) const {
  if (type == PacketType::initial) {
    if (!internal::is_selectable(version)) return false;
    return negotiated_ ? version == *negotiated_ || version == chosen_ : offers(version);
  }
  return (type == PacketType::handshake || type == PacketType::one_rtt) && version == negotiated_;
}

Version Client::version_for(PacketType type) const {
  return type == PacketType::zero_rtt ? chosen_ : negotiated_.value_or(chosen_);
}

}  // namespace quicvet::negotiation
