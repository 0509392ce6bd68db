#include "server.h"

#include "../wire/datagram.h"
#include "common.h"

namespace quicvet::negotiation {

Result<FirstStep> on_first_datagram(const ServerConfig& config, Bytes datagram,
                                    VersionTable versions) {
  const auto header = wire::parse_long_header(datagram);
  if (!header) return Failure(header.error());
  if (header->version == kNegotiationVersion)
    return drop("Version Negotiation", "came to a server");
  if (datagram.size() < wire::kMinInitialDatagramSize)
    return drop("datagram", "is below 1,200 bytes");

  const bool readable = internal::is_selectable(header->version) &&
                        (internal::holds(config.acceptable, header->version) ||
                         internal::holds(config.convertible, header->version));
  if (!readable) {
    // No rule of any one version may have a say here (RFC 9000 section 17.2.1).
    if (config.offered.empty()) return drop("Offered Versions", "is empty");
    return FirstStep::send_version_negotiation;
  }
  const auto packet = wire::parse_packet(datagram, {.versions = versions});
  if (!packet) return Failure(packet.error());
  if (packet->type != PacketType::initial) return drop("first packet", "is no Initial");
  return FirstStep::read_first_flight;
}

void write_version_negotiation(const ServerConfig& config, const wire::LongHeader& received,
                               wire::Writer& writer, std::uint8_t random_bits) {
  const wire::StoredVersionList offered(config.offered);
  write(writer, wire::version_negotiation_for(received, offered.view(), random_bits));
}

// RFC 9369 section 4.1, RFC 9000 section 17.2.5.2.
Result<> check_retry_token(const RetryState& state, const wire::LongHeader& initial) {
  if (initial.version != state.version) return drop("Retry Token", "is of another version");
  if (initial.dcid != state.retry_scid) return drop("Retry Token", "is for another connection ID");
  return {};
}

Server::Server(const ServerConfig& config, const wire::LongHeader& initial,
               const std::optional<RetryState>& retry)
    : config_(&config),
      original_(initial.version),
      original_dcid_(retry ? retry->original_dcid : initial.dcid),
      client_scid_(initial.scid) {
  if (retry) retry_scid_ = StoredConnectionId(retry->retry_scid);
}

std::optional<ConnectionId> Server::retry_scid() const {
  return retry_scid_ ? std::optional(retry_scid_->view()) : std::nullopt;
}

// RFC 9368 section 2.3.
std::optional<Version> Server::select(wire::VersionList offered) const {
  const auto usable = [this](Version version) {
    return internal::is_selectable(version) && internal::holds(config_->acceptable, version) &&
           config_->compatibility.allows(original_, version);
  };
  if (config_->follows_client_order) {
    for (std::size_t index = 0; index < offered.size(); ++index) {
      if (usable(offered[index])) return offered[index];
    }
  } else {
    for (const Version version : config_->acceptable) {
      if (usable(version) && offered.contains(version)) return version;
    }
  }
  return usable(original_) ? std::optional(original_) : std::nullopt;
}

Result<std::optional<Version>> Server::on_transport_parameters(
    const wire::TransportParameters& parameters) {
  const auto information = parameters.version_information(config_->profile);
  if (!information) return Failure(information.error());
  const auto checked = internal::check_connection_id("initial_source_connection_id",
                                                     parameters.initial_scid, client_scid_);
  if (!checked) return Failure(checked.error());
  return on_version_information(*information);
}

// RFC 9368 section 4. Draft -04 asks nothing of a server.
Result<std::optional<Version>> Server::on_version_information(
    const std::optional<wire::VersionInformation>& information) {
  const Profile profile = config_->profile;
  if (information && profile == Profile::rfc9368 && information->chosen != original_) {
    return internal::negotiation_failure(profile, "Chosen Version", "is not the version in use");
  }
  if (!information) {
    const auto allowed = internal::check_missing_information(config_->missing, profile, original_);
    if (!allowed) return Failure(allowed.error());
  }
  negotiated_ = select(information ? information->available : wire::VersionList());
  return negotiated_;
}

// RFC 9369 section 4.1, RFC 9001 section 4.9.1.
bool Server::accepts(PacketType type, Version version) const {
  switch (type) {
    case PacketType::initial:
      return !saw_handshake_packet_ && (version == original_ || version == negotiated_);
    case PacketType::zero_rtt: return version == original_;
    case PacketType::handshake:
    case PacketType::one_rtt: return version == negotiated_;
    default: return false;
  }
}

}  // namespace quicvet::negotiation
