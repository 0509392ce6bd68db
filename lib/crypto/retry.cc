#include "retry.h"

#include <openssl/crypto.h>

#include "ciphers.h"

namespace quicvet::crypto {

Result<RetryTag> retry_tag(const VersionSpec& spec, ConnectionId original_dcid, Bytes untagged) {
  if (original_dcid.size() > kMaxConnectionIdSize) {
    return refuse("Original Destination Connection ID", "is longer than 20 bytes");
  }
  // Both are kept between calls, so that a Retry costs no new context and no allocation.
  thread_local std::optional<Aead> aead;
  thread_local Buffer pseudo_packet;

  pseudo_packet.clear();
  wire::Writer writer = wire::Writer::appending_to(pseudo_packet);
  writer.prefixed(1, original_dcid.bytes);
  writer.bytes(untagged);

  const KeyMaterial keys{kInitialSuite, *Secret::from(spec.retry_key),
                         *Secret::from(spec.retry_nonce)};
  if (aead) {
    aead->rekey(keys);
  } else {
    aead.emplace(keys);
  }
  // With packet number 0 the nonce is the IV.
  RetryTag tag{};
  if (const auto sealed = aead->seal({0}, pseudo_packet, {}, tag); !sealed) {
    return Failure(sealed.error());
  }
  return tag;
}

Result<Bytes> write_retry(const VersionSpec& spec, ConnectionId original_dcid, const Retry& retry,
                          wire::Writer& writer) {
  unsigned first_byte =
      wire::long_first_byte(spec, PacketType::retry) | (retry.unused_bits & 0x0fU);
  if (!retry.fixed_bit) first_byte ^= wire::kFixedBit;
  const std::size_t start = writer.size();
  write(writer, wire::Packet{.type = PacketType::retry,
                             .first_byte = static_cast<std::uint8_t>(first_byte),
                             .version = spec.number,
                             .dcid = retry.dcid,
                             .scid = retry.scid,
                             .token = retry.token});
  if (const auto untagged = writer.finish()) {
    const auto tag = retry_tag(spec, original_dcid, untagged->subspan(start));
    if (tag) {
      writer.bytes(*tag);
    } else {
      writer.fail(tag.error().field, tag.error().problem);
    }
  }
  return writer.finish().map([start](Bytes written) { return written.subspan(start); });
}

Result<> verify_retry(const wire::Packet& packet, ConnectionId original_dcid) {
  if (packet.type != PacketType::retry) return drop("packet", "is no Retry");
  const auto tag = retry_tag(*packet.spec, original_dcid, packet.bytes.first(packet.body_offset()));
  if (!tag || CRYPTO_memcmp(tag->data(), packet.body.data(), tag->size()) != 0) {
    return drop("Retry Integrity Tag", "is wrong");
  }
  return {};
}

}  // namespace quicvet::crypto
