// What a capture shows of TLS messages and transport parameters, and how sure it can be of them.
#include "fuzz/capture/judges/connection_judge.h"
#include "lib/wire/tls_checks.h"

namespace quicvet::capture {

using judges::Demand;
using judges::Judged;
using wire::MessageType;

void ConnectionJudge::judge_message(const TlsMessage& seen) {
  const wire::HandshakeMessage message{seen.type, seen.body};
  is_at_hello_ = false;
  if (const Judged allowed = judges::judge_message(message, packet_->type, sender_);
      !allowed.verdict)
    return blame(allowed, authorship());
  is_at_hello_ = true;

  const VersionSpec& spec = *find_version(packet_->version.value_or(kVersion1));
  const bool from_client = sender_ == Role::client;
  const bool has_parameters =
      message.type == (from_client ? MessageType::client_hello : MessageType::encrypted_extensions);
  const auto extensions = judges::extensions_of(message);
  if (has_parameters && !from_client) judge_going_on(kCertain);
  if (has_parameters && extensions) {
    if (auto announced = judges::announced_in(*extensions, spec); !announced.list.empty())
      own().announced = std::move(announced);
    if (from_client) note_client_hello(message.body, spec);
  }
  for (const Judged& flaw : judge_hello(message, sender_, spec, client_hello_))
    blame(flaw, authorship(), text(peer_of(sender_)));
  if (!extensions) return;
  if (has_parameters) judge_parameters(*extensions, spec);
  if (message.type == MessageType::server_hello) {
    if (wire::parse_server_hello(message.body).value().is_hello_retry_request()) return;
    judge_server_choice();
  }
  own().has_sent_hello |= packet_->type == PacketType::initial;
}

void ConnectionJudge::note_client_hello(Bytes body, const VersionSpec& spec) {
  // Of two hellos that nothing separates, either may be another sender's.
  own().is_impersonated |= own().has_sent_hello && !negotiated_ && retries_taken_.empty();
  wire::ClientHello hello = wire::parse_client_hello(body).value();
  client_hello_.session_id = to_buffer(std::exchange(hello.session_id, {}));
  const auto content = wire::check_client_hello(hello, spec);
  client_hello_.protocols =
      content && !own().announced.is_outer ? to_buffer(content->protocols) : Buffer();
}

void ConnectionJudge::judge_server_choice() {
  const judges::Announced& client = peer().announced;
  if (attempt_ && !client.list.empty() && !client.is_outer) {
    std::vector offered{attempt_->version};
    for (const Profile profile : {Profile::rfc9368, Profile::draft04}) {
      // The draft's parser takes a list whatever its versions are.
      const Bytes value = client.find(version_information_id(profile)).value_or(Bytes());
      if (const auto read = wire::parse_version_information(value, Role::client, Profile::draft04))
        std::ranges::copy(read->available.to_vector(), std::back_inserter(offered));
    }
    blame(judge_version(as_sent(), std::nullopt, offered), authorship() | kSoleClient);
  }
  judge_going_on(authorship() | kServerWentOn);
  own().hello_scid = packet_->scid;
}

void ConnectionJudge::judge_parameters(Bytes extensions, const VersionSpec& spec) {
  const std::string receiver = text(peer_of(sender_));
  const auto list = wire::find_extension(extensions, spec.transport_parameters_extension);
  Judged extension = judges::judge_extension(sender_, spec, list.has_value());
  // Two ends of one stack take the wrong number from each other, which is one fault.
  if (!own().announced.list.empty()) extension.demand.rule = nullptr;
  blame(extension, authorship(), receiver);
  if (!list) return;
  blame(judges::judge_list(*list, sender_), authorship(), receiver);
  const auto parameters = wire::parse_transport_parameters(*list, sender_);
  if (!parameters) return;
  judge_connection_ids(*parameters);

  const bool from_client = sender_ == Role::client;
  const Version in_use = from_client && attempt_ ? attempt_->version : spec.number;
  for (const Profile profile : {Profile::rfc9368, Profile::draft04}) {
    // Only an end that sends the parameter itself is bound to check it, and only under the RFC.
    const auto receiver_sends_it = peer().announced.has(version_information_id(profile));
    const bool is_bound =
        profile == Profile::rfc9368 && (from_client || receiver_sends_it != false);
    Judged information =
        judges::judge_information(*parameters, profile, in_use, attempt_ || !from_client);
    if (!is_bound) information.demand = {Demand::either};
    blame(information, authorship(), receiver, kKnowsRfc9368);
    const auto read = parameters->version_information(profile);
    if (read && is_bound && !from_client && receiver_sends_it == true) judge_downgrade(*read);
  }
}

// RFC 9000 section 7.3.
void ConnectionJudge::judge_connection_ids(const wire::TransportParameters& parameters) {
  // What the capture cannot tell is taken to be as the server says.
  wire::TransportParameters used = parameters;
  used.initial_scid = packet_->scid ? std::optional(ConnectionId{*packet_->scid}) : std::nullopt;
  Needs doubt = kCertain;
  if (sender_ == Role::server) {
    // After a Retry that another made, a server is right to name other IDs than the client's.
    const ConnectionId key_dcid{server_key_dcid_};
    const bool is_known = server_scid_ && server_scid_ == packet_->scid;
    const bool has_retried = is_known && attempt_ && server_key_dcid_ != attempt_->dcid;
    const bool may_have_retried = !attempt_ || !attempt_->token.empty() || has_retried;
    doubt = may_have_retried ? kOtherCause : kSoleClient;
    if (is_known && (parameters.retry_scid || has_retried))
      used.retry_scid = may_have_retried ? std::optional(key_dcid) : std::nullopt;
    if (!used.original_dcid || (is_known && !parameters.retry_scid)) used.original_dcid = key_dcid;
    if (has_retried) used.original_dcid = ConnectionId{attempt_->dcid};
  } else if (parameters.initial_scid == used.initial_scid) {
    own().hello_scid = packet_->scid;
  }
  for (const judges::JudgedId& flaw : judges::judge_ids(parameters, used)) {
    const bool is_certain = flaw.parameter == wire::kInitialScidParameter ||
                            (flaw.parameter == wire::kOriginalDcidParameter && flaw.is_missing);
    blame(flaw, authorship() | (is_certain ? kCertain : doubt), text(peer_of(sender_)));
  }
}

// The server is not at fault, since the VN packet may have been forged. The client's preferences
// are not known.
void ConnectionJudge::judge_downgrade(const std::optional<wire::VersionInformation>& information) {
  if (!follows_negotiation_ || !earlier_ || !attempt_) return;
  Demand demand = judges::demand_of_downgrade(information, earlier_->version, attempt_->version,
                                              Profile::rfc9368, false);
  if (demand.kind == Demand::accept) {
    static_cast<void>(judges::kNegotiationChecked.expect(true));
    if (information) static_cast<void>(rules::kLiteralReading.expect(true));
    return;
  }
  packet_->notes.push_back(text(demand.why, "; the client ",
                                demand.kind == Demand::refuse ? "must" : "may", " close with ",
                                demand.code));
  demand.name = text(sender_, " ", demand.name);
  owe(demand, keeps_earlier_ids_ ? kSoleClient : kOtherCause);
}

}  // namespace quicvet::capture
