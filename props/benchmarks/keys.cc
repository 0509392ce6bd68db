// A client's Initial keys: one HKDF-Extract and four HKDF-Expand-Label (RFC 9001 section 5.2).
#include <gnutls/crypto.h>

#include "props/benchmarks/support.h"

namespace quicvet::speed {
namespace {

using namespace std::string_view_literals;

gnutls_datum_t datum(const void* data, std::size_t size) {
  return {static_cast<unsigned char*>(const_cast<void*>(data)), static_cast<unsigned>(size)};
}

bool expand(Bytes secret, std::string_view info, MutableBytes out) {
  const gnutls_datum_t key = datum(secret.data(), secret.size());
  const gnutls_datum_t label = datum(info.data(), info.size());
  return gnutls_hkdf_expand(GNUTLS_MAC_SHA256, &key, &label, out.data(), out.size()) == 0;
}

void keys_ours(benchmark::State& state) {
  const VersionSpec& spec = *find_version(kVersion1);
  measure(state,
          [&] { return !crypto::initial_keys(spec, {kDcid}, Role::client).key.bytes().empty(); });
}
BENCHMARK(keys_ours)->Name("initial_keys/ours");

void keys_gnutls(benchmark::State& state) {
  const SamplePacket sample;
  const gnutls_datum_t dcid = datum(kDcid.data(), kDcid.size());
  const gnutls_datum_t salt =
      datum(sample.spec.initial_salt.data(), sample.spec.initial_salt.size());
  std::array<std::uint8_t, 32> initial{};
  std::array<std::uint8_t, 32> client{};
  std::array<std::uint8_t, 16> key{};
  std::array<std::uint8_t, 12> iv{};
  std::array<std::uint8_t, 16> header_key{};
  measure(state, [&] {
    return gnutls_hkdf_extract(GNUTLS_MAC_SHA256, &dcid, &salt, initial.data()) == 0 &&
           expand(initial, "\x00\x20\x0ftls13 client in\x00"sv, client) &&
           expand(client, "\x00\x10\x0etls13 quic key\x00"sv, key) &&
           expand(client, "\x00\x0c\x0dtls13 quic iv\x00"sv, iv) &&
           expand(client, "\x00\x10\x0dtls13 quic hp\x00"sv, header_key);
  });
  const crypto::KeyMaterial& ours = sample.material;
  insist(same_bytes(key, ours.key.bytes()) && same_bytes(iv, ours.iv.bytes()) &&
             same_bytes(header_key, ours.header_key.bytes()),
         "the keys differ");
}
BENCHMARK(keys_gnutls)->Name("initial_keys/GnuTLS");

}  // namespace
}  // namespace quicvet::speed
