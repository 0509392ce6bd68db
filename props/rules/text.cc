#include "props/rules/text.h"

#include <charconv>

namespace quicvet {
namespace {

constexpr std::string_view kHexDigits = "0123456789abcdef";

const char* name_of(ErrorCode code) {
  switch (code) {
    case ErrorCode::no_error: return "NO_ERROR";
    case ErrorCode::frame_encoding_error: return "FRAME_ENCODING_ERROR";
    case ErrorCode::transport_parameter_error: return "TRANSPORT_PARAMETER_ERROR";
    case ErrorCode::protocol_violation: return "PROTOCOL_VIOLATION";
    case ErrorCode::crypto_buffer_exceeded: return "CRYPTO_BUFFER_EXCEEDED";
    case ErrorCode::key_update_error: return "KEY_UPDATE_ERROR";
    case ErrorCode::aead_limit_reached: return "AEAD_LIMIT_REACHED";
    case ErrorCode::version_negotiation_error:
    case ErrorCode::version_negotiation_error_draft: return "VERSION_NEGOTIATION_ERROR";
    case ErrorCode::unexpected_message: return "unexpected_message";
    case ErrorCode::illegal_parameter: return "illegal_parameter";
    case ErrorCode::decode_error: return "decode_error";
    case ErrorCode::missing_extension: return "missing_extension";
    case ErrorCode::no_application_protocol: return "no_application_protocol";
  }
  if (code == ErrorCode{0x03}) return "FLOW_CONTROL_ERROR";
  return code == ErrorCode{0x04} ? "STREAM_LIMIT_ERROR" : "error";
}

// Those without an ErrorCode (RFC 9001 section 4.8, RFC 8446 section 6).
const char* name_of_alert(std::uint64_t code) {
  switch (code - 0x100) {
    case 20: return "bad_record_mac";
    case 40: return "handshake_failure";
    case 42: return "bad_certificate";
    case 43: return "unsupported_certificate";
    case 45: return "certificate_expired";
    case 46: return "certificate_unknown";
    case 48: return "unknown_ca";
    case 49: return "access_denied";
    case 51: return "decrypt_error";
    case 70: return "protocol_version";
    case 71: return "insufficient_security";
    case 80: return "internal_error";
    case 110: return "unsupported_extension";
    case 112: return "unrecognized_name";
    case 115: return "unknown_psk_identity";
    case 116: return "certificate_required";
    default: return nullptr;
  }
}

}  // namespace

std::string TextPart::joined(std::initializer_list<TextPart> parts) {
  std::string all;
  for (const TextPart& part : parts) all += part.words_(part.value_);
  return all;
}

std::string to_hex(Bytes bytes) {
  std::string digits;
  digits.reserve(2 * bytes.size());
  for (const std::uint8_t byte : bytes) {
    digits += kHexDigits[byte >> 4];
    digits += kHexDigits[byte & 0x0f];
  }
  return digits;
}

std::optional<Buffer> from_hex(std::string_view digits) {
  if (digits.size() % 2 != 0) return std::nullopt;
  Buffer bytes(digits.size() / 2);
  for (std::uint8_t& byte : bytes) {
    const char* const end = digits.data() + 2;
    if (std::from_chars(digits.data(), end, byte, 16).ptr != end) return std::nullopt;
    digits.remove_prefix(2);
  }
  return bytes;
}

std::string hex_number(std::uint64_t value, std::size_t digits) {
  std::string backwards;
  for (; value != 0 || backwards.size() < digits; value >>= 4) backwards += kHexDigits[value & 15];
  backwards += "x0";
  return {backwards.rbegin(), backwards.rend()};
}

std::string to_text(Bytes bytes) { return bytes.empty() ? "(empty)" : to_hex(bytes); }
std::string to_text(const Buffer& bytes) { return to_text(Bytes(bytes)); }
std::string to_text(Role role) { return role == Role::client ? "client" : "server"; }

std::string to_text(ErrorCode code) {
  const auto number = static_cast<std::uint64_t>(code);
  const std::string words = text(name_of(code), " (", hex_number(number), ")");
  const char* const alert = name_of_alert(number);
  return alert ? text(words, ", the TLS alert ", alert) : words;
}

std::string to_text(const Error& error) {
  const std::string cause = text(error.field, " ", error.problem);
  if (error.action == Action::close) return text("close with ", error.code, ": ", cause);
  if (error.action == Action::abandon) return text("give up: ", cause);
  return text(error.action == Action::drop ? "drop: " : "refused: ", cause);
}

std::string to_text(ConnectionId id) { return to_text(id.bytes); }
std::string to_text(PacketNumber number) { return to_text(number.value); }

std::string to_text(PacketType type) {
  switch (type) {
    case PacketType::initial: return "Initial";
    case PacketType::zero_rtt: return "0-RTT";
    case PacketType::handshake: return "Handshake";
    case PacketType::retry: return "Retry";
    case PacketType::version_negotiation: return "Version Negotiation";
    case PacketType::one_rtt: return "1-RTT";
    case PacketType::unknown: break;
  }
  return "unknown";
}

std::string to_text(Version version) {
  const VersionSpec* spec = find_version(version);
  return spec != nullptr ? std::string(spec->name) : hex_number(version.value, 8);
}

std::string to_text(const std::vector<Version>& versions) {
  std::string list;
  for (const Version version : versions) list += text(list.empty() ? "" : ", ", version);
  return text("[", list, "]");
}

}  // namespace quicvet
