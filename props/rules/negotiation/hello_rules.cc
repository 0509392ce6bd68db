#include "props/rules/negotiation/hello_rules.h"

#include "lib/wire/tls_checks.h"
#include "props/rules/negotiation/shared_rule.h"

namespace quicvet::rules {
namespace {

const SharedRule kInformationRight("stack.version-information-sent", "client.sends-information");
const SharedRule kExtensionSent("stack.parameters-extension", "client.sends-information");

}  // namespace

Result<> check_tls_message(const wire::HandshakeMessage& message, PacketType level, Role sender) {
  using enum wire::MessageType;
  if (auto allowed = wire::check_message_type(message.type); !allowed) return allowed;
  if (level == PacketType::initial
          ? message.type != (sender == Role::client ? client_hello : server_hello)
          : message.type == client_hello || message.type == server_hello) {
    return close_with(ErrorCode::unexpected_message, "TLS message",
                      "is in the wrong kind of packet");
  }
  if (level != PacketType::one_rtt) return {};
  if (message.type == tls::kCertificateRequest)
    return close_with(ErrorCode::protocol_violation, "CertificateRequest", "follows the handshake");
  if (const auto size = early_data_size_of(message); size && !same_bytes(*size, Buffer(4, 0xff)))
    return close_with(ErrorCode::protocol_violation, "max_early_data_size", "is not 0xffffffff");
  return {};
}

std::optional<Bytes> early_data_size_of(const wire::HandshakeMessage& message) {
  wire::Reader body(message.body);
  if (message.type != tls::kNewSessionTicket || !body.bytes(8) || !body.prefixed(1) ||
      !body.prefixed(2)) {
    return std::nullopt;
  }
  return wire::find_extension(body.prefixed(2).value_or(Bytes()), tls::kEarlyData);
}

bool offers_old_tls(const wire::ClientHello& hello, Version version) {
  // Draft-29 only forbids negotiating one.
  if (version == kDraft29) return false;
  // Without the extension it offers nothing else (RFC 8446 section 4.2.1).
  wire::Reader offered(
      wire::find_extension(hello.extensions, tls::kSupportedVersions).value_or(Bytes()));
  bool has_old = !offered.u8();
  while (const auto one = offered.u16()) has_old |= *one < tls::kVersion13;
  return has_old;
}

Verdict sends_parameters_extension(SeenIn seen_in, Role sender, const VersionSpec& spec,
                                   bool found) {
  return kExtensionSent
      .expect(seen_in, found,
              words("the ", sender, " sent no extension ",
                    found ? "" : hex_number(spec.transport_parameters_extension), " in ",
                    spec.number, ", where that one holds the transport parameters"),
              words("the first flight in ", spec.number, " has no valid version_information"))
      .in_case(sender, "-in-", spec.number);
}

Verdict sends_information(SeenIn seen_in, Role sender, Version in_use, bool found) {
  return kInformationRight
      .expect(seen_in, found, words("the ", sender, " sent none, or one that does not parse"),
              words("the first flight in ", in_use, " has no valid version_information"))
      .in_case(sender, "-omits-in-", in_use);
}

Verdict chosen_version_is_right(SeenIn seen_in, Role sender, Version in_use, Version chosen) {
  return kInformationRight
      .expect(seen_in, chosen == in_use,
              words("the ", sender, "'s Chosen Version: expected ", in_use, ", saw ", chosen),
              words("Chosen Version: expected ", in_use, ", saw ", chosen))
      .in_case(sender, "-chosen-version");
}

Verdict available_versions_are_right(SeenIn seen_in, Role sender, Version in_use,
                                     const std::vector<Version>& listed,
                                     const std::vector<Version>& own) {
  const bool is_right = sender == Role::client ? lists(listed, in_use) && lists_all(own, listed)
                                               : std::ranges::is_permutation(listed, own);
  return kInformationRight
      .expect(seen_in, is_right, words("the ", sender, " lists ", listed, " and has ", own),
              words("expected ", in_use, " and at most ", own, ", saw ", listed))
      .in_case(sender, "-available-versions");
}

std::vector<IdFlaw> flaws_of_ids(const wire::TransportParameters& sent,
                                 const wire::TransportParameters& used) {
  using Ids = wire::TransportParameters;
  std::vector<IdFlaw> flaws;
  const auto compare = [&](auto id, std::uint64_t parameter, const char* name) {
    if (sent.*id != used.*id) flaws.push_back({parameter, name, !(sent.*id)});
  };
  compare(&Ids::initial_scid, wire::kInitialScidParameter, "initial_source_connection_id");
  compare(&Ids::retry_scid, wire::kRetryScidParameter, "retry_source_connection_id");
  compare(&Ids::original_dcid, wire::kOriginalDcidParameter, "original_destination_connection_id");
  return flaws;
}

Downgrade downgrade_in(const std::optional<wire::VersionInformation>& sent, Version original,
                       Version attempted) {
  if (!sent) return attempted == kVersion1 ? Downgrade::unseen : Downgrade::no_information;
  if (sent->available.empty()) return Downgrade::empty_list;
  return !is_reserved(original) && sent->available.contains(original) ? Downgrade::lists_original
                                                                      : Downgrade::unseen;
}

}  // namespace quicvet::rules
