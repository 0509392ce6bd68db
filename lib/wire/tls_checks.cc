#include "tls_checks.h"

namespace quicvet::wire {
namespace {

// TLS_AES_128_GCM_SHA256 to TLS_AES_128_CCM_SHA256; the next is CCM_8 (RFC 9001 section 5.3).
constexpr std::uint16_t kFirstUsableSuite = 0x1301;
constexpr std::uint16_t kLastUsableSuite = 0x1304;

// RFC 7301 section 3.1: a list of one name or more, none of them empty.
std::optional<Bytes> protocols_in(Bytes extension) {
  Reader reader(extension);
  const auto list = reader.prefixed(2);
  if (!list || list->empty() || !reader.empty()) return std::nullopt;
  for (Reader names(*list); !names.empty();) {
    const auto name = names.prefixed(1);
    if (!name || name->empty()) return std::nullopt;
  }
  return list;
}

bool is_one_of(Bytes selected, Bytes offered) {
  Reader names(offered);
  while (const auto name = names.prefixed(1)) {
    if (same_bytes(*name, selected.subspan(1)) && name->size() == selected[0]) return true;
  }
  return false;
}

// RFC 9001 sections 8.1 and 8.2.
Result<HelloContent> content_of(Bytes extensions, const VersionSpec& spec, Role sender) {
  const auto list = find_extension(extensions, spec.transport_parameters_extension);
  if (!list) {
    return close_with(ErrorCode::missing_extension, "quic_transport_parameters", "is missing");
  }
  const auto alpn = find_extension(extensions, kAlpnExtension);
  if (!alpn) return close_with(ErrorCode::no_application_protocol, "ALPN", "is missing");
  const auto protocols = protocols_in(*alpn);
  if (!protocols) return close_with(ErrorCode::decode_error, "ALPN", "is malformed");
  const auto parameters = parse_transport_parameters(*list, sender);
  if (!parameters) return Failure(parameters.error());
  return HelloContent{*protocols, *parameters};
}

}  // namespace

Result<HelloContent> check_client_hello(const ClientHello& hello, const VersionSpec& spec) {
  // RFC 9001 section 8.4.
  if (!hello.session_id.empty()) {
    return close_with(ErrorCode::protocol_violation, "legacy_session_id", "is not empty");
  }
  return content_of(hello.extensions, spec, Role::client);
}

Result<> check_server_hello(const ServerHello& hello) {
  // RFC 8446 section 4.1.3.
  if (!hello.session_id.empty()) {
    return close_with(ErrorCode::illegal_parameter, "legacy_session_id_echo", "is not empty");
  }
  if (hello.cipher_suite < kFirstUsableSuite || hello.cipher_suite > kLastUsableSuite) {
    return close_with(ErrorCode::illegal_parameter, "cipher_suite", "has no header protection");
  }
  return {};
}

Result<HelloContent> check_encrypted_extensions(const EncryptedExtensions& message,
                                                const VersionSpec& spec, Bytes offered_protocols) {
  auto content = content_of(message.extensions, spec, Role::server);
  if (content && !is_one_of(content->protocols, offered_protocols)) {
    return close_with(ErrorCode::no_application_protocol, "ALPN", "is not one that was offered");
  }
  return content;
}

Result<> check_message_type(MessageType type) {
  if (type == MessageType::key_update || type == MessageType::end_of_early_data) {
    return close_with(ErrorCode::unexpected_message, "TLS message", "has no use in QUIC");
  }
  return {};
}

}  // namespace quicvet::wire
