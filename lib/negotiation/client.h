// A client's part in version negotiation (RFC 9368, RFC 9369 sections 4.1 and 5): events in,
// decisions out. An event that is dropped changes nothing. After any other failure the caller
// stops.
#pragma once

#include "../wire/transport_parameters.h"
#include "../wire/version_negotiation.h"
#include "compatibility.h"
#include "policy.h"

namespace quicvet::negotiation {

struct ClientConfig {
  Version original;                // May be reserved, to draw a VN packet.
  std::vector<Version> preferred;  // The versions that it supports, best first.
  Compatibility compatibility;
  Profile profile = Profile::rfc9368;
  DowngradePolicy downgrade = DowngradePolicy::strict;
  MissingInformation missing = MissingInformation::accept;
};

struct ReceivedRetry {
  Version version;
  ConnectionId dcid;
  ConnectionId scid;
  Bytes token;
  bool tag_is_valid = false;  // crypto::verify_retry() against Client::original_dcid().
};

// An Initial packet that opened.
struct ReceivedInitial {
  Version version;
  ConnectionId scid;
  bool has_crypto = false;
  bool has_token = false;
};

class Client {
 public:
  // `config` must outlive the client. The IDs are those of its first Initial.
  Client(const ClientConfig& config, ConnectionId dcid, ConnectionId scid);
  Client(ClientConfig&&, ConnectionId, ConnectionId) = delete;

  // The version for a new first flight. Drops a packet that comes after any other, does not echo
  // the IDs, or lists the Original Version; abandons if it lists no version that the client
  // supports.
  Result<Version> on_version_negotiation(const wire::VersionNegotiation& packet);
  // For a new first flight that does not keep the IDs of the old one.
  void use_connection_ids(ConnectionId dcid, ConnectionId scid);

  // Success means: send the first flight again, with dcid() and token(). Drops a Retry that comes
  // after another or after an Initial, or has a wrong version, tag or ID, or no token.
  Result<> on_retry(const ReceivedRetry& retry);

  // Learns the negotiated version and the server's ID. Drops what accepts() does not, and a packet
  // with a token, with another SCID than the first, or with CRYPTO data in the wrong version.
  Result<> on_initial(const ReceivedInitial& initial);

  // The version of the connection. Closes with TRANSPORT_PARAMETER_ERROR if a connection ID
  // parameter is wrong or version_information is malformed, and as the next one does.
  Result<Version> on_transport_parameters(const wire::TransportParameters& parameters);
  // Closes with VERSION_NEGOTIATION_ERROR when a check of RFC 9368 section 4 fails.
  Result<Version> on_version_information(
      const std::optional<wire::VersionInformation>& information);

  // Whether to try to open such a packet. For 1-RTT, `version` is that of the keys.
  bool accepts(PacketType type, Version version) const;
  // The version in which to send such a packet, and to derive its keys.
  Version version_for(PacketType type) const;
  // Whether a ticket or a NEW_TOKEN token from a connection that ended in that version may start
  // this attempt (RFC 9369 section 5).
  bool may_present(Version issued_in) const { return issued_in == chosen_; }

  // The two fields of its version_information.
  Version chosen() const { return chosen_; }
  std::vector<Version> available() const;

  std::optional<Version> negotiated() const { return negotiated_; }
  bool reacted_to_version_negotiation() const { return reacted_; }
  ConnectionId original_dcid() const { return original_dcid_->view(); }
  ConnectionId scid() const { return scid_.view(); }
  ConnectionId dcid() const;              // For the next packet.
  ConnectionId key_dcid() const;          // That of the Initial keys.
  Bytes token() const { return token_; }  // From the Retry.

 private:
  bool offers(Version version) const;
  bool heard_from_server() const { return retry_scid_ || server_scid_; }
  std::optional<Version> select(wire::VersionList listed, std::optional<Version> also) const;
  Result<> check_for_downgrade(const wire::VersionInformation& information) const;

  const ClientConfig* config_;
  Version chosen_;
  std::optional<Version> negotiated_;
  bool reacted_ = false;
  StoredConnectionId scid_;
  std::optional<StoredConnectionId> original_dcid_;
  std::optional<StoredConnectionId> retry_scid_;
  std::optional<StoredConnectionId> server_scid_;
  Buffer token_;
};

}  // namespace quicvet::negotiation
