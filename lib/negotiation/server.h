// A server's part in version negotiation (RFC 9368, RFC 9369 sections 4.1 and 5): what it does with
// a datagram of no connection, then events in and decisions out for one connection.
#pragma once

#include "../wire/transport_parameters.h"
#include "../wire/version_negotiation.h"
#include "compatibility.h"
#include "policy.h"

namespace quicvet::negotiation {

struct ServerConfig {
  // The three sets of RFC 9368 section 5.
  std::vector<Version> acceptable;  // Best first.
  std::vector<Version> offered;
  std::vector<Version> fully_deployed;
  // Versions whose first flight it can read and convert, but not complete (section 2).
  std::vector<Version> convertible;
  Compatibility compatibility;
  bool follows_client_order = false;  // Rather than that of `acceptable`.
  Profile profile = Profile::rfc9368;
  MissingInformation missing = MissingInformation::accept;
};

enum class FirstStep : std::uint8_t { read_first_flight, send_version_negotiation };

// For a datagram that belongs to no connection (RFC 9000 sections 5.2.2, 6.1 and 14.1). Drops a
// short header, a VN packet, a datagram below 1,200 bytes, a first packet in a readable version
// that is no valid Initial, and one that needs a VN packet when no version is offered.
Result<FirstStep> on_first_datagram(const ServerConfig& config, Bytes datagram,
                                    VersionTable versions = known_versions());

// Writes the VN packet that answers `received`: the Offered Versions.
void write_version_negotiation(const ServerConfig& config, const wire::LongHeader& received,
                               wire::Writer& writer, std::uint8_t random_bits = 0);

// What a server keeps in a Retry token. The Retry itself has the version of the Initial.
struct RetryState {
  Version version;
  ConnectionId original_dcid;
  ConnectionId retry_scid;
};

// Drops an Initial that brings the token back in another version, or to another ID.
Result<> check_retry_token(const RetryState& state, const wire::LongHeader& initial);

class Server {
 public:
  // `config` must outlive the server. `initial` is the header of the client's first Initial, or of
  // the first after the Retry that `retry` describes.
  Server(const ServerConfig& config, const wire::LongHeader& initial,
         const std::optional<RetryState>& retry = std::nullopt);
  Server(ServerConfig&&, const wire::LongHeader&,
         const std::optional<RetryState>& = std::nullopt) = delete;

  // The negotiated version, or nothing if the answer is a VN packet. Closes with
  // TRANSPORT_PARAMETER_ERROR if initial_source_connection_id is wrong or version_information is
  // malformed, and as the next one does.
  Result<std::optional<Version>> on_transport_parameters(
      const wire::TransportParameters& parameters);
  // Closes with VERSION_NEGOTIATION_ERROR when a check of RFC 9368 section 4 fails.
  Result<std::optional<Version>> on_version_information(
      const std::optional<wire::VersionInformation>& information);

  // Call it for a Handshake packet that opened. The Initial keys of both versions end here.
  void on_handshake_packet() { saw_handshake_packet_ = true; }

  // Whether to try to open such a packet. For 1-RTT, `version` is that of the keys.
  bool accepts(PacketType type, Version version) const;
  // The version in which to send, and of any ticket or token that the connection issues.
  Version version_in_use() const { return negotiated_.value_or(original_); }
  // Whether to honour a ticket or a NEW_TOKEN token of that version (RFC 9369 section 5).
  bool honours(Version issued_in) const { return issued_in == original_; }

  std::optional<Version> negotiated() const { return negotiated_; }
  // For its transport parameters, with negotiated() as the Chosen Version.
  const std::vector<Version>& available() const { return config_->fully_deployed; }
  ConnectionId original_dcid() const { return original_dcid_.view(); }
  std::optional<ConnectionId> retry_scid() const;

 private:
  std::optional<Version> select(wire::VersionList offered) const;

  const ServerConfig* config_;
  Version original_;
  std::optional<Version> negotiated_;
  bool saw_handshake_packet_ = false;
  StoredConnectionId original_dcid_;
  std::optional<StoredConnectionId> client_scid_;
  std::optional<StoredConnectionId> retry_scid_;
};

}  // namespace quicvet::negotiation
