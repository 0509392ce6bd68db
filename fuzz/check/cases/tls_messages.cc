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

Buffer tls_1_2_hello() {
  const Buffer random = counting(wire::kRandomSize, 1);
  return wire::encode(wire::ServerHello{.random = random, .cipher_suite = kEcdheEcdsaAes128Gcm})
      .value();
}

Buffer key_update_message() { return tls_message(wire::MessageType::key_update, Buffer{0}); }

// RFC 8446 section 4.3.2.
Buffer certificate_request() {
  constexpr std::uint16_t kSignatureAlgorithms = 13;
  const Buffer only_ecdsa_p256{0, 2, 4, 3};
  return tls_message(tls::kCertificateRequest, written([&](wire::Writer& writer) {
                       writer.prefixed(1, Buffer{7});  // The context.
                       writer.nested(2, [&] {
                         write(writer, wire::Extension{kSignatureAlgorithms, only_ecdsa_p256});
                       });
                     }));
}

// RFC 8446 section 4.6.1.
Buffer new_session_ticket(std::uint32_t max_early_data_size) {
  constexpr std::uint32_t kLifetime = 3600;
  constexpr std::uint32_t kAgeAdd = 0x01020304;
  return tls_message(tls::kNewSessionTicket, written([&](wire::Writer& writer) {
                       writer.u32(kLifetime);
                       writer.u32(kAgeAdd);
                       writer.prefixed(1, Buffer{0});  // The nonce.
                       writer.prefixed(2, counting(32, 1));
                       writer.nested(2, [&] {
                         writer.u16(tls::kEarlyData);
                         writer.nested(2, [&] { writer.u32(max_early_data_size); });
                       });
                     }));
}

Buffer stray_finished() { return tls_message(wire::MessageType::finished, counting(32, 1)); }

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
