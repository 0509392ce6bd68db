#include <utility>

#include "fuzz/check/cases/parameters.h"
#include "fuzz/check/player/identity.h"
#include "fuzz/check/tests/faulty/connection.h"
#include "props/rules/text.h"

namespace quicvet::faulty {
namespace {

using check::encode_parameter;
using check::version_bytes;

constexpr std::uint64_t kProtocolVersionAlert = 0x146;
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

Buffer server_hello(Bytes random, crypto::Suite suite, Bytes more) {
  const Buffer extensions = joined(extension(tls::kSupportedVersions, Buffer{3, 4}), more);
  return wire::encode(wire::ServerHello{.random = random,
                                        .cipher_suite = static_cast<std::uint16_t>(suite),
                                        .extensions = extensions})
      .value();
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
  Buffer extensions =
      joined(parameters_extension(),
             extension(tls::kSupportedVersions,
                       fault("offers_tls_1_2") ? Buffer{4, 3, 4, 3, 3} : Buffer{2, 3, 4}));
  const bool may_resume =
      settings.ticket == chosen->number || settings.misuse_ticket || fault("uses_any_ticket");
  if (settings.ticket != Version() && may_resume) {
    extensions =
        joined(extensions, extension(tls::kPreSharedKey, version_bytes({settings.ticket})));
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
  const auto has = [&](std::uint16_t type) { return wire::find_extension(hello.extensions, type); };
  if (!has(tls::kSupportedVersions) && !fault("takes_tls_1_2")) return close(kProtocolVersionAlert);
  if ((fault("refuses_both_extensions") && has(0x39) && has(0xffa5)) ||
      (fault("refuses_large_hello") && hello.extensions.size() > kFullSize)) {
    return close(code_for(ErrorCode::illegal_parameter));
  }
  // Nothing is checked in a hello that another will replace.
  const bool is_first_of_two = takes_long_way && initial.outgoing.empty();
  const auto parameters =
      is_first_of_two
          ? read_parameters(has(parameters_type(*chosen)).value_or(Bytes()), Role::client)
                .value_or(Parameters{})
          : peer_parameters(hello.extensions);
  if (!parameters) return;
  Versions offer{chosen->number};
  if (const auto& information = parameters->information;
      information && !settings.fully_deployed.empty()) {
    offer = compatible_with(*chosen, information->available.to_vector());
  }
  if (!negotiated)
    negotiated =
        find_version(fault("switches_unasked") ? kVersion2 : best_of(settings.versions, offer));
  if (!negotiated) negotiated = chosen;
  suite_ = crypto::find_suite(wire::Reader(hello.cipher_suites).u16().value_or(0)).value_or(suite_);
  if (is_first_of_two) return ask_for_second_hello();
  randoms_ = joined(to_buffer(hello.random), fresh_bytes(wire::kRandomSize));
  const auto ticket = has(tls::kPreSharedKey);
  answer_hello(ticket &&
               (same_bytes(*ticket, version_bytes({chosen->number})) || fault("takes_any_ticket")));
}

// RFC 8446 sections 4.1.3 and 4.4.1.
void Connection::ask_for_second_hello() {
  const Buffer random =
      from_hex("cf21ad74e59a6111be1d8c021e65b891c2a211167abb8c5e079e09e2c8a8339c").value();
  transcript_ = check::message_hash(suite_, transcript_);
  queue_message(initial, server_hello(random, suite_, {}));
}

void Connection::on_server_hello(const wire::ServerHello& hello, Bytes whole) {
  if (!wire::find_extension(hello.extensions, tls::kSupportedVersions) && !fault("takes_tls_1_2"))
    return close(kProtocolVersionAlert);
  if (hello.is_hello_retry_request()) {
    transcript_ = joined(check::message_hash(suite_, initial.outgoing), whole);
    return queue_message(initial, Buffer(initial.outgoing));
  }
  randoms_ = joined(randoms_, hello.random);
  derive_secrets();
}

void Connection::answer_hello(bool resumes) {
  const bool takes_early_data = resumes && !takes_long_way;
  if (takes_early_data) early_secret_ = derive("CLIENT_EARLY_TRAFFIC_SECRET", false);
  queue_message(initial,
                server_hello(Bytes(randoms_).last(wire::kRandomSize), suite_,
                             resumes ? extension(tls::kPreSharedKey, Buffer(2)) : Buffer()));
  derive_secrets();
  const Buffer extensions =
      joined(parameters_extension(), takes_early_data ? extension(tls::kEarlyData, {}) : Buffer());
  queue_message(handshake_, wire::encode(wire::EncryptedExtensions{extensions}).value());
  owes_finished_ = takes_long_way;
  if (!owes_finished_) send_finished();
}

void Connection::send_finished() {
  queue_message(handshake_, check::finished(suite_, handshake_.send_secret, transcript_));
  const Buffer ticket{4, 0, 0, 0};
  const std::size_t end = handshake_.outgoing.size();
  if (fault("sends_ticket_in_handshake"))
    handshake_.due = joined(handshake_.due, check::crypto_frame(end, ticket));
  if (fault("repeats_other_finished"))
    handshake_.due = joined(handshake_.due, check::crypto_frame(0, ticket));
}

// The last four bytes of a ticket are its max_early_data_size.
void Connection::on_late_message(Bytes message) {
  const bool is_request = wire::MessageType{message[0]} == tls::kCertificateRequest;
  if (is_request
          ? !fault("takes_late_request")
          : !same_bytes(message.last(4), Buffer(4, 0xff)) && !fault("takes_any_early_size")) {
    close(code_for(ErrorCode::protocol_violation));
  }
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
  if (!is_server()) send_finished();
  if (is_server() && fault("server_never_completes")) return;
  outcome.version =
      (is_server() && fault("reports_original_version") ? chosen : negotiated)->number.value;
  if (!is_server()) return;
  is_confirmed_ = true;
  handshake_.is_discarded = true;
  Buffer late = from_hex("040000160000000100000000000001aa0008002a0004ffffffff").value();
  if (fault("sends_early_size")) late.back() = 0;
  if (fault("sends_late_request")) late[0] = 13;
  const Buffer ticket = check::crypto_frame(0, late);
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
      on_server_hello(wire::parse_server_hello(message->body).value(), whole);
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
