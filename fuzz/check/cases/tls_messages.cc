#include "fuzz/check/cases/tls_messages.h"

#include "fuzz/check/cases/packet.h"
#include "props/rules/tls_numbers.h"

namespace quicvet::check {
namespace {

constexpr std::uint16_t kEcdheEcdsaAes128Gcm = 0xc02b;

}  // namespace

Buffer tls_message(wire::MessageType type, Bytes body) {
  return wire::encode(wire::HandshakeMessage{type, body}).value();
}

ForbiddenMessage forbidden_message(ConnectionKind kind, std::uint8_t variation, PacketType level) {
  const Buffer filler = counting(wire::kRandomSize, 1);
  switch (kind) {
    using enum ConnectionKind;
    case tls_1_2:
      return {
          wire::encode(wire::ServerHello{.random = filler, .cipher_suite = kEcdheEcdsaAes128Gcm})
              .value(),
          "a ServerHello of TLS 1.2", std::nullopt};
    case tls_key_update:
      return {tls_message(wire::MessageType::key_update, Buffer{0}), "a TLS KeyUpdate",
              ErrorCode::unexpected_message};
    case late_certificate_request:
      // A context, and the one extension that it must have: signature_algorithms.
      return {tls_message(tls::kCertificateRequest, Buffer{1, 7, 0, 8, 0, 13, 0, 4, 0, 2, 4, 3}),
              "a CertificateRequest after the handshake"};
    case early_data_size:
      // A lifetime, an age, a nonce, a ticket, and the extension early_data.
      return {tls_message(tls::kNewSessionTicket,
                          joined(joined({0, 0, 14, 16, 1, 2, 3, 4, 1, 0, 0, 32}, filler),
                                 Buffer{0, 8, 0, tls::kEarlyData, 0, 4, 0, 0, variation, 0})),
              "a ticket whose max_early_data_size is not 0xffffffff"};
    default:
      return {tls_message(wire::MessageType::finished, filler),
              "more CRYPTO data in " + a_packet(level)};
  }
}

Buffer as_tls_1_2(Bytes message) {
  const Buffer shorter = with_extension(message, tls::kSupportedVersions, std::nullopt);
  const Buffer suites = written([](wire::Writer& writer) { writer.u16(kEcdheEcdsaAes128Gcm); });
  wire::ClientHello hello = wire::parse_client_hello(Bytes(shorter).subspan(4)).value();
  hello.cipher_suites = suites;
  return wire::encode(hello).value();
}

Buffer with_extension(Bytes message, std::uint16_t type, std::optional<Bytes> data) {
  const Bytes body = message.subspan(4);
  const Bytes extensions = wire::MessageType{message[0]} == wire::MessageType::client_hello
                               ? wire::parse_client_hello(body).value().extensions
                               : wire::parse_encrypted_extensions(body).value().extensions;
  return written([&](wire::Writer& writer) {
    writer.u8(message[0]);
    writer.nested(3, [&] {
      writer.bytes(body.first(body.size() - extensions.size() - 2));
      writer.nested(2, [&] {
        if (data && !wire::find_extension(extensions, type))
          write(writer, wire::Extension{type, *data});
        for (wire::Reader reader(extensions); const auto one = wire::next_extension(reader);) {
          if (one->type != type) write(writer, *one);
          if (one->type == type && data) write(writer, wire::Extension{type, *data});
        }
      });
    });
  });
}

std::uint16_t other_parameters_extension(std::uint16_t type) {
  const VersionTable table = known_versions();
  return std::ranges::find_if(
             table,
             [&](const VersionSpec& spec) { return spec.transport_parameters_extension != type; })
      ->transport_parameters_extension;
}

void damage_token(Buffer& token, std::uint8_t variation) {
  if (!token.empty()) token[(token.size() / 2 + variation) % token.size()] ^= 1;
}

}  // namespace quicvet::check
