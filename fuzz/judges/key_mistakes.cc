#include "fuzz/judges/key_mistakes.h"

#include <openssl/evp.h>
#include <openssl/hmac.h>

#include "fuzz/support/as_text.h"
#include "props/rules/text.h"

namespace quicvet::judges {
namespace {

// The first known version whose labels are not those of `spec`.
const VersionSpec& with_other_labels(const VersionSpec& spec) {
  const VersionSpec* other = known_versions().data();
  while (other->label_prefix == spec.label_prefix) ++other;
  return *other;
}

std::optional<crypto::OpenedPacket> open_with(crypto::KeyMaterial keys,
                                              const crypto::KeyMaterial& header,
                                              const wire::Packet& packet,
                                              std::optional<PacketNumber> largest,
                                              MutableBytes scratch) {
  keys.header_key = header.header_key;
  crypto::PacketKeys ciphers(keys);
  const auto opened = crypto::decrypt(ciphers, packet, largest, scratch);
  return opened ? std::optional(*opened) : std::nullopt;
}

// RFC 8446 section 7.2, which QUIC replaces. One block of HKDF-Expand is the whole secret.
crypto::Secret updated_as_in_tls(const crypto::Secret& secret) {
  const Bytes key = secret.bytes();
  Buffer info;
  auto out = wire::Writer::appending_to(info);
  out.u16(key.size());
  out.prefixed(1, as_bytes("tls13 traffic upd"));
  out.u16(1);  // An empty context, and the block's number.
  Buffer next(key.size());
  HMAC(key.size() == 48 ? EVP_sha384() : EVP_sha256(), key.data(), static_cast<int>(key.size()),
       info.data(), info.size(), next.data(), nullptr);
  return crypto::Secret::from(next).value();
}

// Of the first keys of a secret: the other labels for the packet, for its header, or for both.
std::string find_label_mistake(const wire::Packet& packet, const RightKeys& right,
                               MutableBytes scratch) {
  const VersionSpec& other = with_other_labels(right.spec);
  const auto good = crypto::derive_keys(right.spec, right.suite, right.secret);
  const auto bad = crypto::derive_keys(other, right.suite, right.secret);
  const auto opens = [&](const auto& keys, const auto& header) {
    return open_with(keys, header, packet, right.largest, scratch).has_value();
  };
  if (opens(bad, bad)) return text("the labels of ", other.name);
  if (opens(bad, good)) return text("the key and iv labels of ", other.name);
  return opens(good, bad) ? text("the header protection label of ", other.name) : "";
}

std::string find_update_mistake(const wire::Packet& packet, const RightKeys& right,
                                MutableBytes scratch) {
  const VersionSpec& other = with_other_labels(right.spec);
  const auto first = crypto::derive_keys(right.spec, right.suite, right.secret);
  crypto::Secret current = right.secret;
  for (std::uint64_t done = 0; done < right.generation; ++done)
    current = crypto::next_secret(right.spec, right.suite, current);

  const std::array<std::pair<crypto::Secret, std::string>, 4> secrets{{
      {crypto::next_secret(right.spec, right.suite, current), ""},
      {crypto::next_secret(other, right.suite, current),
       text("the key update label of ", other.name, " (\"", other.label_prefix, " ku\")")},
      {updated_as_in_tls(current), "the key update label of TLS (\"traffic upd\")"},
      {current, "the keys from before the key update"},
  }};
  for (const auto& [secret, secret_words] : secrets) {
    for (const VersionSpec* labels : {&right.spec, &other}) {
      const auto keys = crypto::derive_keys(*labels, right.suite, secret);
      for (const bool renews_header_key : {false, true}) {
        const auto opened =
            open_with(keys, renews_header_key ? keys : first, packet, right.largest, scratch);
        if (!opened) continue;
        std::string words = secret_words;
        const auto add = [&](const std::string& more) {
          words += (words.empty() ? "" : " and ") + more;
        };
        if (labels == &other) add(text("the key and iv labels of ", other.name));
        if (renews_header_key) add("a new header protection key");
        if (words.empty()) add("the next keys under the old Key Phase");
        return words;
      }
    }
  }
  return "";
}

}  // namespace

std::optional<KeyMistake> find_initial_key_mistake(const wire::Packet& packet,
                                                   ConnectionId key_dcid, Role sender,
                                                   MutableBytes scratch) {
  const VersionSpec& own = *packet.spec;
  const auto secret = crypto::initial_traffic_secret(own, key_dcid, sender);
  std::string words = find_label_mistake(packet, {own, crypto::kInitialSuite, secret}, scratch);
  for (const VersionSpec& other : known_versions()) {
    if (other.initial_salt == own.initial_salt) continue;
    const auto salted = crypto::initial_traffic_secret(other, key_dcid, sender);
    for (const VersionSpec* labels : {&own, &with_other_labels(own)}) {
      const auto keys = crypto::derive_keys(*labels, crypto::kInitialSuite, salted);
      if (!words.empty() || !open_with(keys, keys, packet, std::nullopt, scratch)) continue;
      words = text("the salt of ", other.name,
                   labels == &own ? "" : text(" and the labels of ", labels->name));
    }
  }
  return words.empty() ? std::nullopt : std::optional(KeyMistake{words});
}

std::optional<KeyMistake> find_traffic_key_mistake(const wire::Packet& packet,
                                                   const RightKeys& right, MutableBytes scratch) {
  if (const std::string words = find_label_mistake(packet, right, scratch); !words.empty())
    return KeyMistake{words};
  if (packet.type != PacketType::one_rtt) return std::nullopt;
  const std::string words = find_update_mistake(packet, right, scratch);
  return words.empty() ? std::nullopt : std::optional(KeyMistake{words, true});
}

}  // namespace quicvet::judges
