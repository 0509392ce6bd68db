#include "props/rules/crypto/limits.h"

#include <stdexcept>

#include "lib/crypto/retry.h"
#include "lib/wire/tls.h"
#include "props/rules/wire/agreement.h"

namespace quicvet::rules {
namespace {

const Rule kLimits("writer.limits");

constexpr std::size_t kDatagramLimit = 65527;

Bytes zero_bytes(std::size_t count) {
  static const Buffer zeros(1U << 17);
  return Bytes(zeros).first(count);
}

template <typename Value>
bool is_written(const Value& value) {
  return wire::encode(value).has_value();
}

// Whether the header is written once `change` has been at it.
template <typename Change>
bool header_is_written(const PacketCase& packet, const Change& change) {
  wire::PlainHeader header = packet.plain_header();
  header.length_width = 0;
  change(header);
  Buffer bytes;
  wire::Writer writer = wire::Writer::appending_to(bytes);
  wire::write_header(writer, header, packet.payload.size());
  return writer.finish().has_value();
}

// Whether keys are taken with `extra` more bytes in one part.
bool keys_are_taken(const PacketCase& packet, crypto::Secret crypto::KeyMaterial::*part,
                    std::size_t extra) {
  crypto::KeyMaterial keys = packet.key_source().in_library();
  keys.*part = crypto::Secret::from(zero_bytes((keys.*part).bytes().size() + extra)).value();
  try {
    const crypto::PacketKeys taken(keys);
    return true;
  } catch (const std::invalid_argument&) {
    return false;
  }
}

// Whether a packet of the largest size and `extra` more bytes is sealed, or else opened.
bool largest_is_taken(const PacketCase& packet, std::size_t extra, bool sealing) {
  const KeySource source = packet.key_source();
  crypto::PacketKeys keys(source.in_library());
  const Bytes payload = zero_bytes(kDatagramLimit + extra - 5 - 16);
  const MutableBytes room = tight_space(kDatagramLimit + extra);
  if (!sealing) {
    const Buffer sealed = model::encrypt(source.in_model(), 0, zero_bytes(5), payload);
    return keys.aead.open({0}, zero_bytes(5), sealed, room).has_value();
  }
  wire::Writer writer = wire::Writer::into(room);
  const bool sealed =
      crypto::seal(keys, {.type = PacketType::one_rtt}, payload, writer).has_value();
  return sealed || writer.finish().has_value();
}

struct Limit {
  const char* name;
  // Whether the library takes the value that is `beyond`, 0 or 1, past the limit.
  bool (*takes)(const PacketCase& packet, std::uint8_t beyond);
};

using Case = const PacketCase&;
using Step = std::uint8_t;
using wire::PlainHeader;

constexpr std::array kAllLimits{
    Limit{"a DCID of 255 bytes",
          [](Case, Step beyond) {
            return is_written(wire::LongHeader{.dcid = {zero_bytes(255U + beyond)}});
          }},
    Limit{"an SCID of 255 bytes",
          [](Case, Step beyond) {
            return is_written(wire::LongHeader{.scid = {zero_bytes(255U + beyond)}});
          }},
    Limit{"the long form",
          [](Case, Step beyond) {
            return is_written(wire::LongHeader{static_cast<std::uint8_t>(0x80 - beyond)});
          }},
    Limit{"the short form",
          [](Case, Step beyond) {
            return is_written(wire::ShortHeader{static_cast<std::uint8_t>(0x7f + beyond)});
          }},
    Limit{"packet number 2^62-1",
          [](Case packet, Step beyond) {
            return header_is_written(packet, [=](PlainHeader& header) {
              header.number = {model::kLargestVarint + beyond};
            });
          }},
    Limit{"the size of packet number 2^62-1",
          [](Case, Step beyond) {
            return wire::packet_number_size({model::kLargestVarint + beyond},
                                            PacketNumber{model::kLargestVarint - 1})
                .has_value();
          }},
    Limit{"a packet number of 1 byte",
          [](Case packet, Step beyond) {
            return header_is_written(packet,
                                     [=](PlainHeader& header) { header.number_size = 1 - beyond; });
          }},
    Limit{"a packet number of 4 bytes",
          [](Case packet, Step beyond) {
            return header_is_written(packet,
                                     [=](PlainHeader& header) { header.number_size = 4 + beyond; });
          }},
    Limit{"two reserved bits",
          [](Case packet, Step beyond) {
            return header_is_written(
                packet, [=](PlainHeader& header) { header.reserved_bits = 3 + beyond; });
          }},
    Limit{"a type with a packet number",
          [](Case packet, Step beyond) {
            return header_is_written(packet, [=](PlainHeader& header) {
              if (beyond) header.type = PacketType::retry;
            });
          }},
    Limit{"no version in a short header",
          [](Case packet, Step beyond) {
            return header_is_written(packet, [=](PlainHeader& header) {
              header = {beyond ? PacketType::handshake : PacketType::one_rtt};
            });
          }},
    Limit{"a random of 32 bytes",
          [](Case, Step beyond) {
            return is_written(wire::ClientHello{.random = zero_bytes(32U + beyond)});
          }},
    Limit{"a random of no fewer bytes",
          [](Case, Step beyond) {
            return is_written(wire::ServerHello{.random = zero_bytes(32U - beyond)});
          }},
    Limit{"an extension of 65,535 bytes",
          [](Case, Step beyond) {
            return is_written(wire::Extension{0, zero_bytes(65535U + beyond)});
          }},
    Limit{"nested content of 255 bytes",
          [](Case, Step beyond) {
            wire::Writer writer = wire::Writer::into(tight_space(300));
            writer.nested(1, [&] { writer.zeros(255U + beyond); });
            return writer.finish().has_value();
          }},
    Limit{"a secret of 48 bytes",
          [](Case, Step beyond) {
            return crypto::Secret::from(zero_bytes(48U + beyond)).has_value();
          }},
    Limit{"the last suite",
          [](Case, Step beyond) { return crypto::find_suite(0x1304 + beyond).has_value(); }},
    Limit{"a key of its suite's size",
          [](Case packet, Step beyond) {
            return keys_are_taken(packet, &crypto::KeyMaterial::key, beyond);
          }},
    Limit{"an IV of 12 bytes",
          [](Case packet, Step beyond) {
            return keys_are_taken(packet, &crypto::KeyMaterial::iv, beyond);
          }},
    Limit{"a header key of its suite's size",
          [](Case packet, Step beyond) {
            return keys_are_taken(packet, &crypto::KeyMaterial::header_key, beyond);
          }},
    Limit{"sealing 65,527 bytes",
          [](Case packet, Step beyond) { return largest_is_taken(packet, beyond, true); }},
    Limit{"opening 65,527 bytes",
          [](Case packet, Step beyond) { return largest_is_taken(packet, beyond, false); }},
    Limit{"a Retry pseudo-packet of 65,527 bytes with its tag",
          [](Case packet, Step beyond) {
            return crypto::retry_tag(spec_of(*packet.header.version), {},
                                     zero_bytes(kDatagramLimit - 17 + beyond))
                .has_value();
          }},
    Limit{"20 bytes for number and sample",
          [](Case packet, Step beyond) {
            crypto::HeaderMask mask(packet.key_source().in_library());
            const Bytes bytes = zero_bytes(21U - beyond);
            const wire::Packet built{
                .type = PacketType::one_rtt, .body = bytes.subspan(1), .bytes = bytes};
            return crypto::unmask_header(mask, built, std::nullopt, tight_space(21)).has_value();
          }},
};
static_assert(kAllLimits.size() <= kLimitPlaces);

}  // namespace

Verdict limit_is_kept(std::size_t place, const PacketCase& packet) {
  if (place % kLimitPlaces >= kAllLimits.size()) return {};
  const Limit& limit = kAllLimits[place % kLimitPlaces];
  QUICVET_CHECK(kLimits.expect(limit.takes(packet, 0), "refused ", limit.name));
  return kLimits.expect(!limit.takes(packet, 1), "took the first value beyond ", limit.name);
}

}  // namespace quicvet::rules
