#include "fuzz/check/cases/parameters.h"
#include "fuzz/check/subjects/ends/identity.h"
#include "fuzz/check/tests/faulty/connection.h"

namespace quicvet::faulty {
namespace {

using check::encode_parameter;
using check::version_bytes;

constexpr std::uint16_t kTicketExtension = 41;
constexpr std::uint16_t kEarlyDataExtension = 42;
constexpr std::uint64_t kDecryptError = 0x133;
constexpr std::uint8_t kNewTokenFrame = 0x07;
constexpr std::uint8_t kHandshakeDoneFrame = 0x1e;

std::uint16_t parameters_type(const VersionSpec& spec) {
  return fault("draft_extension") ? 0xffa5 : spec.transport_parameters_extension;
}

Versions compatible_with(const VersionSpec& chosen, Versions versions) {
  std::erase_if(versions, [&](Version one) {
    return one != chosen.number && !holds(chosen.compatible_with, one);
  });
  return versions;
}

Buffer extension(std::uint16_t type, Bytes data) {
  return wire::encode(wire::Extension{type, data}).value();
}

// The first of `preferred` that `listed` has, or 0.
Version best_of(const Versions& preferred, const Versions& listed) {
  const auto best = std::ranges::find_first_of(preferred, listed);
  return best == preferred.end() ? Version() : *best;
}

}  // namespace

Buffer Connection::derive(const char* label, bool with_server_random) {
  const std::string_view name(label);
  const Bytes randoms = Bytes(randoms_).first(wire::kRandomSize * (with_server_random ? 2 : 1));
  const Buffer message = check::finished(suite_, randoms, Buffer(name.begin(), name.end()));
  Buffer secret(message.begin() + 4, message.end());
  settings.log_secret(settings.log, label, check::to_c(secret));
  return secret;
}

void Connection::derive_secrets() {
  handshake_.send_secret = derive("CLIENT_HANDSHAKE_TRAFFIC_SECRET");
  handshake_.receive_secret = derive("SERVER_HANDSHAKE_TRAFFIC_SECRET");
  application_.send_secret = derive("CLIENT_TRAFFIC_SECRET_0");
  application_.receive_secret = derive("SERVER_TRAFFIC_SECRET_0");
  if (!is_server()) return;
  for (Space* own : {&handshake_, &application_}) std::swap(own->send_secret, own->receive_secret);
}

void Connection::queue_message(Space& into, const Buffer& message) {
  transcript_ = joined(transcript_, message);
  into.due = joined(into.due, check::crypto_frame(into.outgoing.size(), message));
  into.outgoing = joined(into.outgoing, message);
}

Buffer Connection::parameters_extension() const {
  Buffer list = encode_parameter({wire::kInitialScidParameter, own_id});
  if (is_server())
    list = joined(list, encode_parameter({wire::kOriginalDcidParameter, original_id}));
  if (is_server() && was_retried && !fault("omits_retry_id")) {
    list = joined(list, encode_parameter({wire::kRetryScidParameter, key_id}));
  }
  Versions information =
      is_server() ? settings.fully_deployed : compatible_with(*chosen, settings.versions);
  // With nothing to list, this server plays one that predates RFC 9368.
  if (information.empty()) return extension(parameters_type(*chosen), list);
  if (fault("lists_unknown_version")) information.push_back({0x12345678});
  information.insert(information.begin(), (is_server() ? negotiated : chosen)->number);
  return extension(parameters_type(*chosen),
                   joined(list, encode_parameter({0x11, version_bytes(information)})));
}

void Connection::start_as_client() {
  suite_ = crypto::find_suite(settings.cipher_suite).value_or(suite_);
  randoms_ = fresh_bytes(wire::kRandomSize);
  Buffer extensions = parameters_extension();
  const bool may_resume =
      settings.ticket == chosen->number || settings.misuse_ticket || fault("uses_any_ticket");
  if (settings.ticket != Version() && may_resume) {
    extensions = joined(extensions, extension(kTicketExtension, version_bytes({settings.ticket})));
    early_secret_ = derive("CLIENT_EARLY_TRAFFIC_SECRET", false);
  }
  const Buffer suites{0x13, static_cast<std::uint8_t>(suite_)};
  const Buffer no_compression{0};
  queue_message(initial, wire::encode(wire::ClientHello{.random = randoms_,
                                                        .cipher_suites = suites,
                                                        .compression_methods = no_compression,
                                                        .extensions = extensions})
                             .value());
}

// Closes if they will not do.
std::optional<Parameters> Connection::peer_parameters(Bytes extensions) {
  const Bytes list = wire::find_extension(extensions, parameters_type(*chosen)).value_or(Bytes());
  const auto read = read_parameters(list, peer_of(settings.role));
  const auto ids_match = [&](const wire::TransportParameters& sent) {
    const auto retry_id = was_retried && !fault("omits_retry_id")
                              ? std::optional(ConnectionId{key_id})
                              : std::nullopt;
    return sent.initial_scid == ConnectionId{peer_id} &&
           (is_server() ||
            (sent.original_dcid == ConnectionId{original_id} && sent.retry_scid == retry_id));
  };
  const VersionSpec* const in_use = is_server() ? chosen : negotiated;
  if (!read || !(ids_match(read->list) || fault("ids_unchecked"))) {
    close(code_for(ErrorCode::transport_parameter_error));
  } else if (read->information
                 ? read->information->chosen != in_use->number && !fault("chosen_unchecked")
                 : fault("demands_information")) {
    close(code_for(ErrorCode::version_negotiation_error));
  } else {
    return *read;
  }
  return std::nullopt;
}

void Connection::on_client_hello(const wire::ClientHello& hello) {
  const auto parameters = peer_parameters(hello.extensions);
  if (!parameters) return;
  Versions offer{chosen->number};
  if (const auto& information = parameters->information;
      information && !settings.fully_deployed.empty()) {
    offer = compatible_with(*chosen, information->available.to_vector());
  }
  negotiated =
      find_version(fault("switches_unasked") ? kVersion2 : best_of(settings.versions, offer));
  if (!negotiated) negotiated = chosen;
  suite_ = crypto::find_suite(wire::Reader(hello.cipher_suites).u16().value_or(0)).value_or(suite_);
  randoms_ = joined(to_buffer(hello.random), fresh_bytes(wire::kRandomSize));
  const auto ticket = wire::find_extension(hello.extensions, kTicketExtension);
  answer_hello(ticket &&
               (same_bytes(*ticket, version_bytes({chosen->number})) || fault("takes_any_ticket")));
}

void Connection::answer_hello(bool resumes) {
  if (resumes) early_secret_ = derive("CLIENT_EARLY_TRAFFIC_SECRET", false);
  const Buffer accepted = joined(extension(43, Buffer{3, 4}),
                                 resumes ? extension(kTicketExtension, Buffer(2)) : Buffer());
  queue_message(initial,
                wire::encode(wire::ServerHello{.random = Bytes(randoms_).last(wire::kRandomSize),
                                               .cipher_suite = static_cast<std::uint16_t>(suite_),
                                               .extensions = accepted})
                    .value());
  derive_secrets();
  const Buffer extensions =
      joined(parameters_extension(), resumes ? extension(kEarlyDataExtension, {}) : Buffer());
  queue_message(handshake_, wire::encode(wire::EncryptedExtensions{extensions}).value());
  queue_message(handshake_, check::finished(suite_, handshake_.send_secret, transcript_));
}

// RFC 9368 sections 4 and 8, in the strict reading.
void Connection::check_server_information(
    const std::optional<wire::VersionInformation>& information) {
  if (fault("downgrade_unchecked")) return;
  bool is_borne_out = information || negotiated == chosen;
  if (chosen->number != settings.original) {
    Versions listed = information ? information->available.to_vector() : Versions{kVersion1};
    is_borne_out = is_borne_out && (information || chosen->number == kVersion1) &&
                   !listed.empty() &&
                   (is_reserved(settings.original) || !holds(listed, settings.original));
    listed.push_back(negotiated->number);
    is_borne_out = is_borne_out && best_of(settings.versions, listed) == chosen->number;
  }
  if (!is_borne_out) close(code_for(ErrorCode::version_negotiation_error));
}

void Connection::on_finished(Bytes message, Bytes before) {
  if (!same_bytes(message, check::finished(suite_, handshake_.receive_secret, before))) {
    return close(kDecryptError);
  }
  if (!is_server())
    queue_message(handshake_, check::finished(suite_, handshake_.send_secret, transcript_));
  if (is_server() && fault("server_never_completes")) return;
  outcome.version =
      (is_server() && fault("reports_original_version") ? chosen : negotiated)->number.value;
  if (!is_server()) return;
  is_confirmed_ = true;
  handshake_.is_discarded = true;
  const Buffer ticket = check::crypto_frame(0, Buffer{4, 0, 0, 0});
  application_.due = joined(joined(application_.due, ticket), written([&](wire::Writer& writer) {
                              writer.u8(kHandshakeDoneFrame);
                              writer.u8(kNewTokenFrame);
                              writer.prefixed(1, version_bytes({negotiated->number}));
                            }));
}

void Connection::read_messages(Space& from) {
  while (outcome.state == QUICVET_OPEN) {
    const Bytes unread = from.incoming.contiguous().subspan(from.read);
    wire::Reader reader(unread);
    const auto message = wire::next_message(reader);
    if (!message) return;
    const Bytes whole = unread.first(unread.size() - reader.rest().size());
    from.read += whole.size();
    const Buffer before = std::exchange(transcript_, joined(transcript_, whole));

    if (message->type == wire::MessageType::client_hello) {
      if (const auto hello = wire::parse_client_hello(message->body)) on_client_hello(*hello);
    } else if (message->type == wire::MessageType::server_hello) {
      randoms_ = joined(randoms_, wire::parse_server_hello(message->body).value().random);
      derive_secrets();
    } else if (message->type == wire::MessageType::encrypted_extensions) {
      const auto parameters =
          peer_parameters(wire::parse_encrypted_extensions(message->body).value().extensions);
      if (parameters) check_server_information(parameters->information);
    } else if (message->type == wire::MessageType::finished) {
      on_finished(whole, before);
    }
  }
}

}  // namespace quicvet::faulty
