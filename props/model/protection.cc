#include "props/model/protection.h"

#include <algorithm>
#include <string>

#include "props/model/packet_number.h"
#include "props/model/primitives.h"

namespace quicvet::model {
namespace {

Octets unhex(std::string_view digits) {
  const auto nibble = [](char digit) { return digit <= '9' ? digit - '0' : digit - 'a' + 10; };
  Octets bytes(digits.size() / 2);
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    bytes[i] = static_cast<std::uint8_t>(nibble(digits[2 * i]) * 16 + nibble(digits[2 * i + 1]));
  }
  return bytes;
}

// RFC 8446 section 7.1. No output here is longer than one block of HKDF-Expand (RFC 5869).
Octets expand_label(std::uint16_t suite, View secret, std::string_view label, std::size_t length) {
  std::string info{'\0', static_cast<char>(length), static_cast<char>(6 + label.size())};
  info.append("tls13 ").append(label);
  info.push_back(0);  // The context is empty.
  info.push_back(1);  // The number of the block.
  Octets block = hmac(suite, secret, Octets(info.begin(), info.end()));
  block.resize(length);
  return block;
}

Keys derive(const Version& version, std::uint16_t suite, View secret) {
  const std::size_t key_size = suite == 0x1301 || suite == 0x1304 ? 16 : 32;
  return {suite, Octets(secret.begin(), secret.end()),
          expand_label(suite, secret, version.key_label, key_size),
          expand_label(suite, secret, version.iv_label, 12),
          expand_label(suite, secret, version.hp_label, key_size)};
}

// Most mutations leave the keys of an input alone, and deriving them would be most of its cost.
template <typename Derive>
const Keys& remembered(const Version& version, int use, View source, const Derive& derive_keys) {
  struct Entry {
    const Version* version = nullptr;
    int use = 0;
    Octets source;
    Keys keys;
  };
  constexpr std::size_t kEntries = 256;
  static thread_local std::array<Entry, kEntries> entries;
  static thread_local std::size_t newest = 0;
  // Only the newer half is searched, so what is given out is not soon overwritten.
  for (std::size_t age = 0; age < kEntries / 2; ++age) {
    const Entry& entry = entries[(newest - age) % kEntries];
    if (entry.version == &version && entry.use == use && same(entry.source, source)) {
      return entry.keys;
    }
  }
  Entry& entry = entries[++newest % kEntries];
  entry = {&version, use, Octets(source.begin(), source.end()), derive_keys()};
  return entry.keys;
}

// Section 5.3.
Nonce nonce_for(const Keys& keys, std::uint64_t number) {
  Nonce nonce{};
  for (std::size_t i = 12; i-- > 0; number /= 256) {
    nonce[i] = static_cast<std::uint8_t>(keys.iv[i] ^ (number % 256));
  }
  return nonce;
}

// Section 5.4.1.
std::uint8_t first_byte_mask(std::uint8_t first_byte, std::uint8_t mask) {
  return (first_byte & 0x80) == 0x80 ? mask & 0x0f : mask & 0x1f;
}

}  // namespace

std::size_t hash_size(std::uint16_t suite) { return suite == 0x1302 ? 48 : 32; }

Octets initial_secret(const Version& version, View dcid) {
  return hmac(0x1301, unhex(version.salt), dcid);
}

const Keys& initial_keys(const Version& version, View dcid, bool of_client) {
  return remembered(version, of_client ? 1 : 2, dcid, [&] {
    const char* const label = of_client ? "client in" : "server in";
    return derive(version, 0x1301, expand_label(0x1301, initial_secret(version, dcid), label, 32));
  });
}

const Keys& keys_from(const Version& version, std::uint16_t suite, View secret) {
  return remembered(version, suite, secret, [&] { return derive(version, suite, secret); });
}

Octets next_secret(const Version& version, std::uint16_t suite, View secret) {
  return expand_label(suite, secret, version.ku_label, hash_size(suite));
}

Octets encrypt(const Keys& keys, std::uint64_t number, View associated, View plaintext) {
  return aead_encrypt(keys.suite, keys.key, nonce_for(keys, number), associated, plaintext);
}

Octets protect(const Keys& keys, View header, std::uint64_t number, View payload) {
  Octets packet;
  packet.reserve(header.size() + payload.size() + 16);
  put(packet, header);
  put(packet, encrypt(keys, number, header, payload));
  const std::size_t pn_length = (header[0] & 0x03U) + 1;
  const std::size_t pn_offset = header.size() - pn_length;
  const Block mask =
      header_protection(keys.suite, keys.hp, View(packet).subspan(pn_offset + 4, 16));
  packet[0] ^= first_byte_mask(packet[0], mask[0]);
  for (std::size_t i = 0; i < pn_length; ++i) packet[pn_offset + i] ^= mask[1 + i];
  return packet;
}

std::optional<Unprotected> unprotect(const Keys& keys, View packet, std::size_t number_offset,
                                     std::optional<std::uint64_t> largest_received) {
  if (packet.size() < number_offset + 4 + 16) return std::nullopt;
  const Block mask = header_protection(keys.suite, keys.hp, packet.subspan(number_offset + 4, 16));
  const auto first = static_cast<std::uint8_t>(packet[0] ^ first_byte_mask(packet[0], mask[0]));
  const std::size_t pn_length = (first & 0x03U) + 1;
  const View masked = packet.first(number_offset + pn_length);
  Octets header(masked.begin(), masked.end());
  header[0] = first;
  for (std::size_t i = 0; i < pn_length; ++i) header[number_offset + i] ^= mask[1 + i];
  const std::uint64_t truncated = Cursor{View(header).last(pn_length)}.number(pn_length);
  const std::uint64_t number = decode_packet_number(truncated, pn_length, largest_received);
  auto payload = aead_decrypt(keys.suite, keys.key, nonce_for(keys, number), header,
                              packet.subspan(header.size()));
  if (!payload) return std::nullopt;
  return Unprotected{std::move(header), number, std::move(*payload)};
}

Code judge_authentic(View header, View payload) {
  const int reserved = header[0] & (header[0] >= 0x80 ? 0x0c : 0x18);
  return reserved != 0 || payload.empty() ? kProtocolViolation : kFine;
}

// Section 5.8.
Octets retry_tag(const Version& version, View original_dcid, View untagged) {
  Octets pseudo_packet;
  put_vector(pseudo_packet, original_dcid, 1);
  put(pseudo_packet, untagged);
  Nonce nonce{};
  std::ranges::copy(unhex(version.retry_nonce), nonce.begin());
  return aead_encrypt(0x1301, unhex(version.retry_key), nonce, pseudo_packet, {});
}

}  // namespace quicvet::model
