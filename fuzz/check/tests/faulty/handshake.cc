// What a connection of the faulty stack gives to TLS, and what it checks before it does.
#include <utility>

#include "fuzz/check/tests/faulty/connection.h"
#include "fuzz/support/as_text.h"
#include "fuzz/support/frame_writer.h"
#include "fuzz/support/key_log.h"
#include "lib/wire/tls.h"

namespace quicvet::faulty {
namespace {

// RFC 8446 sections 4, 4.2, 4.2.7 and 6.
enum Message : std::uint8_t {
  kClientHello = 1,
  kServerHello = 2,
  kTicket = 4,
  kEncryptedExtensions = 8,
  kCertificate = 11,
  kCertificateRequest = 13,
  kFinished = 20,
  kKeyUpdate = 24,
};
constexpr std::uint16_t kPreSharedKey = 41;
constexpr std::uint16_t kEarlyData = 42;
constexpr std::uint16_t kSupportedVersions = 43;
constexpr std::uint16_t kPostHandshakeAuth = 49;
constexpr std::uint16_t kX25519 = 0x001d;
constexpr std::uint16_t kSecp256r1 = 0x0017;
constexpr ErrorCode kUnknownCa{0x130};
constexpr ErrorCode kDecryptError{0x133};
constexpr ErrorCode kProtocolVersion{0x146};

constexpr std::uint16_t kFinalExtension = 0x39;
constexpr std::uint16_t kDraftExtension = 0xffa5;
constexpr std::uint64_t kLossBitsParameter = 0x1057;  // draft-ferrieuxhamchaoui-quic-lossbits.

Versions compatible_with(const VersionSpec& chosen, Versions versions) {
  std::erase_if(versions, [&](Version one) {
    return one != chosen.number && !holds(chosen.compatible_with, one);
  });
  return versions;
}

bool names_protocol(Bytes extensions, std::string_view protocol) {
  wire::Reader alpn(wire::find_extension(extensions, wire::kAlpnExtension).value_or(Bytes()));
  for (wire::Reader list(alpn.prefixed(2).value_or(Bytes())); const auto name = list.prefixed(1);) {
    if (as_text(*name) == protocol) return true;
  }
  return false;
}

}  // namespace

// RFC 9000 section 18.2 and RFC 9368 section 3.
Buffer Connection::own_parameters() const {
  const auto integer = [](std::uint64_t value) {
    return written([&](wire::Writer& writer) { writer.varint(value); });
  };
  std::map<std::uint64_t, Buffer> values{{0x04, integer(2 * kMaxStreams * kMaxStreamData)},
                                         {0x06, integer(kMaxStreamData)},
                                         {0x07, integer(kMaxStreamData)},
                                         {0x08, integer(kMaxStreams)},
                                         {0x09, integer(kMaxStreams)},
                                         {0x0f, fault("sends_wrong_source_id") ? key_id : own_id}};
  if (is_server()) values[0x00] = original_id;
  if (is_server() && was_retried && !fault("omits_retry_id")) values[0x10] = key_id;
  if (fault("short_idle_timeout")) values[0x01] = integer(kIdleTimeout.count());
  if (fault("loss_bits")) values[kLossBitsParameter] = integer(1);
  Versions available =
      is_server() ? config_.fully_deployed : compatible_with(*chosen, config_.versions);
  if (fault("lists_unknown_version")) available.push_back({0x12345678});
  if (fault("informs_only_of_switch") && in_use() == chosen) available.clear();
  Version used = in_use()->number;
  if (fault("sends_other_chosen_version")) used = used == kVersion1 ? kVersion2 : kVersion1;
  // With nothing to list, a server plays one that predates RFC 9368.
  if (!is_server() && fault("client_sends_no_information")) available.clear();
  if (!available.empty()) values[0x11] = joined(bytes_of({used}), bytes_of(available));
  return written([&](wire::Writer& writer) {
    for (const auto& [id, value] : values) {
      writer.varint(id);
      writer.varint(value.size());
      writer.bytes(value);
    }
  });
}

void Connection::start_tls(check::TlsSetup setup) {
  setup.role = config_.role;
  std::uint16_t type = chosen->transport_parameters_extension;
  if (fault("draft_extension")) type = kDraftExtension;
  if (fault("draft_in_final_extension")) type = kFinalExtension;
  if (!fault("omits_parameters")) setup.extensions.push_back({type, own_parameters()});
  tls_ = check::make_tls(std::move(setup));
}

void Connection::start_as_client() {
  check::TlsSetup setup{.protocols = config_.protocols,
                        .suite = config_.suite,
                        .group = kX25519,
                        .server_name = "localhost",
                        .has_session_id = fault("sends_session_id")};
  if (chosen->number != config_.original && fault("keeps_protocols_after_vn"))
    setup.protocols = {config_.protocols.back()};
  // RFC 9369 section 5.
  if (!config_.ticket.bytes.empty() && (config_.ticket.version == chosen->number ||
                                        config_.misuses_ticket || fault("uses_any_ticket"))) {
    setup.ticket = config_.ticket.bytes;
    setup.suite = config_.ticket.suite;
    // GnuTLS does not withdraw early data after a HelloRetryRequest.
    setup.accepts_early_data = !fault("long_handshake");
  }
  if (fault("repeats_in_part")) setup.extensions.push_back({0x4a4a, Buffer(kFullSize, 1)});
  if (fault("offers_tls_1_2")) {
    setup.edit = [](Buffer& message) {
      const Buffer only_1_3{0, kSupportedVersions, 0, 3, 2, 3, 4};
      message.at(as_text(message).find(as_text(only_1_3)) + only_1_3.size() - 1) = 3;
    };
  }
  start_tls(std::move(setup));
  collect_from_tls();
}

// RFC 9001 section 8, RFC 9000 section 7.3 and RFC 9368 section 4. It closes if they will not do.
std::optional<Parameters> Connection::check_extensions(Bytes extensions) {
  const auto demand = [&](bool is_met, ErrorCode otherwise) { is_met ? void() : close(otherwise); };
  const auto list = wire::find_extension(extensions, fault("draft_extension")
                                                         ? kDraftExtension
                                                         : chosen->transport_parameters_extension);
  demand(list || fault("parameters_not_required"), ErrorCode::missing_extension);
  demand(names_protocol(extensions, config_.protocols.front()) || fault("alpn_unchecked") ||
             (names_protocol(extensions, config_.protocols.back()) && fault("takes_foreign_http3")),
         ErrorCode::no_application_protocol);
  const Parameters read =
      read_parameters(config_.fault, list.value_or(Bytes()), peer_of(config_.role));
  const bool ids_match =
      read.find(0x0f) == peer_id &&
      (is_server() || (read.find(0x00) == original_id &&
                       read.find(0x10) == (was_retried ? std::optional(key_id) : std::nullopt)));
  demand(read.are_valid && (ids_match || !list || fault("ids_unchecked")),
         ErrorCode::transport_parameter_error);
  demand(read.information.empty()
             ? !fault("demands_information")
             : read.information[0] == (is_server() ? chosen : negotiated)->number ||
                   fault("chosen_unchecked"),
         ErrorCode::version_negotiation_error);
  has_loss_bits_ = fault("loss_bits") && read.find(kLossBitsParameter);
  return state == State::open ? std::optional(read) : std::nullopt;
}

// RFC 9368 sections 4 and 8, in the strict reading.
void Connection::check_for_downgrade(const Versions& information) {
  bool is_borne_out = !information.empty() || negotiated == chosen;
  if (chosen->number != config_.original) {
    Versions listed = information.empty() ? Versions{kVersion1}
                                          : Versions(information.begin() + 1, information.end());
    const bool lists_original = holds(listed, config_.original) && !fault("reads_list_literally");
    is_borne_out &=
        (!information.empty() || chosen->number == kVersion1) && !listed.empty() && !lists_original;
    listed.push_back(negotiated->number);
    is_borne_out &= best_of(config_.versions, listed) == chosen->number;
  }
  if (!is_borne_out && !fault("downgrade_unchecked")) close(ErrorCode::version_negotiation_error);
}

void Connection::on_client_hello(Bytes body) {
  const auto hello = wire::parse_client_hello(body);
  if (!hello) return close(ErrorCode::decode_error);
  const auto has = [&](std::uint16_t type) {
    return wire::find_extension(hello->extensions, type);
  };
  if (!has(kSupportedVersions) && !fault("takes_tls_1_2")) return close(kProtocolVersion);
  if (!hello->session_id.empty() && !fault("takes_session_id"))
    return close(ErrorCode::protocol_violation);
  const auto of_drafts = has(0x39) ? has(kDraftExtension) : std::nullopt;
  if ((of_drafts && fault("refuses_both_extensions")) ||
      (of_drafts && fault("reads_both_extensions") &&
       !read_parameters(config_.fault, *of_drafts, Role::client).are_valid) ||
      (body.size() > kFullSize && fault("refuses_large_hello")) ||
      (chosen->number == kVersion2 && fault("refuses_v2"))) {
    return close(ErrorCode::illegal_parameter);
  }
  // Like some real stacks, it checks nothing in a hello that another will replace.
  const bool is_long = fault("long_handshake");
  const auto parameters =
      is_long && !tls_
          ? read_parameters(config_.fault,
                            has(chosen->transport_parameters_extension).value_or(Bytes()),
                            Role::client)
          : check_extensions(hello->extensions);
  if (!parameters || tls_) return;

  const Versions& information = parameters->information;
  if (!information.empty() && !config_.fully_deployed.empty()) {
    const Versions available(information.begin() + 1, information.end());
    negotiated = find_version(best_of(config_.versions, compatible_with(*chosen, available)));
  }
  negotiated = fault("switches_unasked") ? find_version(kVersion2) : in_use();
  if (has(kPostHandshakeAuth) && fault("sends_request_if_offered"))
    write_crypto(PacketType::one_rtt, Buffer{kCertificateRequest, 0, 0, 3, 0, 0, 0});
  // Each version has its own ticket key (RFC 9369 section 5). TLS has one key for both the ticket
  // that it is brought and the one that it issues, so across a switch it issues none.
  const VersionSpec* const of_ticket = has(kPreSharedKey) ? chosen : negotiated;
  issues_ticket_ = of_ticket == negotiated;
  const bool is_new = host_.answered_hellos.insert(to_buffer(hello->random)).second;
  host_.has_issued_since |= host_.has_seen_ticket && !has(kPreSharedKey);
  host_.has_seen_ticket |= has(kPreSharedKey).has_value();
  const bool is_recording = host_.has_issued_since || !fault("records_late");
  start_tls({.protocols = {fault("takes_foreign_http3") ? config_.protocols.back()
                                                        : config_.protocols[0]},
             .group = is_long ? std::optional(kSecp256r1) : std::nullopt,
             .is_version_1_2 = !has(kSupportedVersions),
             .ticket_key =
                 check::counting(64, fault("takes_any_ticket") ? 0 : check::index_of(*of_ticket)),
             .accepts_early_data = is_recording && (is_new || fault("takes_replayed_hello")),
             .max_early_data_size = fault("sends_early_size") ? 1000 : UINT32_MAX,
             .certificate = config_.certificate,
             .private_key = config_.private_key});
}

void Connection::on_server_message(Bytes message) {
  const Bytes body = message.subspan(4);
  if (message[0] == kServerHello) {
    const auto hello = wire::parse_server_hello(body);
    if (!hello) return close(ErrorCode::decode_error);
    if ((!wire::find_extension(hello->extensions, kSupportedVersions) && !fault("takes_tls_1_2")) ||
        (hello->is_hello_retry_request() && fault("refuses_hello_retry")) ||
        (was_retried && fault("fails_after_retry"))) {
      close(kProtocolVersion);
    }
  } else if (message[0] == kEncryptedExtensions) {
    const auto parameters = check_extensions(wire::Reader(body).prefixed(2).value_or(Bytes()));
    if (parameters) check_for_downgrade(parameters->information);
  } else if (message[0] == kCertificate && !config_.certificate.empty()) {
    const bool is_trusted = as_text(body).find(as_text(config_.certificate)) != std::string::npos;
    if (!is_trusted && !fault("takes_any_certificate")) close(kUnknownCa);
  }
}

// RFC 9001 sections 4.4, 4.6.1 and 6.
void Connection::on_late_message(Bytes message) {
  if (message[0] == kCertificateRequest && !is_server())
    return fault("takes_late_request") ? void() : close(ErrorCode::protocol_violation);
  if (message[0] != kTicket || is_server())
    return fault("takes_late_messages") ? void() : close(ErrorCode::unexpected_message);
  // A lifetime, an age, a nonce and the ticket stand before the extensions.
  wire::Reader reader(message);
  const bool is_whole = reader.bytes(4 + 4 + 4) && reader.prefixed(1) && reader.prefixed(2);
  const auto extensions = reader.prefixed(2);
  if (!is_whole || !extensions) return close(ErrorCode::decode_error);
  const auto size = wire::find_extension(*extensions, kEarlyData);
  if (size && !same_bytes(*size, Buffer(4, 0xff)))
    return fault("takes_any_early_size") ? void() : close(ErrorCode::protocol_violation);
  tls_->read(PacketType::one_rtt, message);
  ticket = {tls_->ticket, tls_->suite, negotiated->number};
}

void Connection::read_messages(PacketType level) {
  Space& from = space(level);
  while (state == State::open) {
    const Bytes unread = from.incoming.contiguous().subspan(from.read);
    wire::Reader reader(unread);
    if (!reader.u8() || !reader.prefixed(3)) break;
    const Bytes message = unread.first(unread.size() - reader.rest().size());
    from.read += message.size();
    if (level == PacketType::one_rtt) {
      on_late_message(message);
      continue;
    }
    // RFC 9001 section 4.1.3.
    const bool is_initial = level == PacketType::initial;
    if (!reader.empty() && (is_initial || message[0] == kFinished)) {
      from.read += reader.rest().size();
      if (!fault(is_initial ? "takes_data_behind_hello" : "takes_data_behind_finished"))
        close(ErrorCode::protocol_violation);
    }
    if (!is_server()) on_server_message(message);
    if (is_server() && message[0] == kClientHello) on_client_hello(message.subspan(4));
    if (!tls_) close(ErrorCode::unexpected_message);
    if (state != State::open) return;
    // An answer shows that its own hello has arrived.
    if (is_initial) initial_.outstanding.clear();
    const bool had_failed = !tls_->error.empty();
    tls_->read(level, message);
    if (tls_->error.empty() || had_failed || fault("takes_tls_1_2")) continue;
    // GnuTLS cannot be kept from checking the server's proofs, so the fault makes up a Finished.
    fault("proofs_unchecked") ? write_crypto(level, Buffer{kFinished, 0, 0, 0})
                              : close(kDecryptError);
  }
  if (tls_ && state == State::open) collect_from_tls();
}

void Connection::collect_from_tls() {
  for (const auto& secret : std::exchange(tls_->secrets, {})) {
    secrets_[{secret.sender, secret.level}] = {tls_->suite, secret.value};
    for (const KeyLogLabel& one : kKeyLogLabels) {
      if (config_.log_secret && one.sender == secret.sender && one.level == secret.level)
        config_.log_secret(std::string(one.label), secret.value);
    }
  }
  for (auto& [level, message] : std::exchange(tls_->written, {})) {
    if (message[0] == kTicket && !issues_ticket_) continue;
    if (message[0] == kFinished && is_server() && !has_handshake_packet_ &&
        fault("long_handshake")) {
      tls_->written.emplace_back(level, message);
      continue;
    }
    const Buffer empty_ticket{kTicket, 0, 0, 0};
    const bool is_last = message[0] == kFinished;
    if (is_last && fault("sends_data_behind_finished")) message.push_back(kTicket);
    if (is_last && fault("sends_ticket_in_handshake")) message = joined(message, empty_ticket);
    if (is_last && fault("repeats_other_data")) handshake_.once = frames::Crypto{0, empty_ticket};
    write_crypto(level, message);
  }
  if (tls_->is_complete && !is_complete && !(is_server() && fault("server_never_completes")))
    complete();
}

void Connection::complete() {
  constexpr PacketType kLate = PacketType::one_rtt;
  is_complete = true;
  if (fault("sends_key_update")) write_crypto(kLate, Buffer{kKeyUpdate, 0, 0, 1, 0});
  if (fault("sends_finished_late")) write_crypto(kLate, Buffer{kFinished, 0, 0, 0});
  if (fault("keeps_rejected_stream") && secrets_.contains({config_.role, PacketType::zero_rtt}))
    application_.once = frames::Stream{};
  if (!is_server()) return;
  if (fault("sends_late_request"))
    write_crypto(kLate, Buffer{kCertificateRequest, 0, 0, 3, 0, 0, 0});
  // RFC 9001 sections 4.1.2 and 4.9.2.
  is_confirmed_ = true;
  handshake_.outstanding.clear();
  handshake_.is_discarded = !fault("keeps_early_keys");
  application_.outstanding.push_back({frames::HandshakeDone{}});
  application_.outstanding.push_back({frames::NewToken{token_for(negotiated->number, {})}});
}

}  // namespace quicvet::faulty
