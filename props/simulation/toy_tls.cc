#include "props/simulation/toy_tls.h"

#include <openssl/evp.h>

#include <stdexcept>

#include "lib/wire/tls.h"

namespace quicvet::simulation {
namespace {

constexpr std::array<std::uint8_t, wire::kRandomSize> kToyRandom{};

Buffer toy_extensions(const VersionSpec& spec, const HelloParameters& announced) {
  Buffer extensions;
  wire::Writer writer = wire::Writer::appending_to(extensions);
  writer.u16(wire::kAlpnExtension);
  writer.nested(2, [&] { writer.prefixed(2, toy_protocols()); });
  write(writer, wire::Extension{spec.transport_parameters_extension, encode_parameters(announced)});
  return extensions;
}

}  // namespace

Buffer encode_parameters(const HelloParameters& announced) {
  Buffer list;
  wire::Writer writer = wire::Writer::appending_to(list);
  const auto write_id = [&](std::uint64_t parameter, std::optional<ConnectionId> id) {
    if (id) write(writer, wire::TransportParameter{{parameter}, id->bytes});
  };
  write_id(wire::kOriginalDcidParameter, announced.original_dcid);
  write_id(wire::kInitialScidParameter, announced.initial_scid);
  write_id(wire::kRetryScidParameter, announced.retry_scid);
  if (announced.profile != std::nullopt) {
    const wire::StoredVersionList available(announced.available);
    const Buffer value =
        wire::encode(wire::VersionInformation{announced.chosen, available.view()}).value();
    write(writer,
          wire::TransportParameter{{version_information_id(profile_of(announced.profile))}, value});
  }
  return list;
}

Bytes toy_protocols() {
  static constexpr std::array<std::uint8_t, 3> kH3{2, 'h', '3'};
  return kH3;
}

Buffer toy_client_hello(const VersionSpec& spec, const HelloParameters& announced) {
  static constexpr std::array<std::uint8_t, 2> kSuites{0x13, 0x01};
  static constexpr std::array<std::uint8_t, 1> kNoCompression{0};
  // A real random differs between attempts; this one does because the version does.
  auto random = kToyRandom;
  wire::Writer::into(random).u32(spec.number.value);
  return wire::encode(wire::ClientHello{.random = random,
                                        .cipher_suites = kSuites,
                                        .compression_methods = kNoCompression,
                                        .extensions = toy_extensions(spec, announced)})
      .value();
}

Buffer toy_server_hello() {
  return wire::encode(wire::ServerHello{.random = kToyRandom, .cipher_suite = 0x1301}).value();
}

Buffer toy_encrypted_extensions(const VersionSpec& spec, const HelloParameters& announced) {
  return wire::encode(wire::EncryptedExtensions{toy_extensions(spec, announced)}).value();
}

Buffer toy_finished() {
  return wire::encode(wire::HandshakeMessage{wire::MessageType::finished, {}}).value();
}

crypto::Secret toy_secret(PacketType type, Role sender, Bytes client_hello) {
  static const EVP_MD* const sha256 = EVP_MD_fetch(nullptr, "SHA256", nullptr);
  Buffer transcript = to_buffer(client_hello);
  transcript.push_back(static_cast<std::uint8_t>(type));
  transcript.push_back(static_cast<std::uint8_t>(sender));
  std::array<std::uint8_t, 32> digest{};
  if (EVP_Digest(transcript.data(), transcript.size(), digest.data(), nullptr, sha256, nullptr) !=
      1) {
    throw std::runtime_error("libcrypto failed in EVP_Digest");
  }
  return crypto::Secret::from(digest).value();
}

}  // namespace quicvet::simulation
