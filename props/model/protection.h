// RFC 9001 section 5, step by step.
#pragma once

#include <optional>

#include "props/model/versions.h"

namespace quicvet::model {

// TLS codepoints (RFC 8446 appendix B.4). Fuzz inputs name a suite by its place here.
inline constexpr std::array<std::uint16_t, 4> kSuites{0x1301, 0x1302, 0x1303, 0x1304};

struct Keys {
  std::uint16_t suite = 0x1301;
  Octets secret, key, iv, hp;
};

std::size_t hash_size(std::uint16_t suite);

Octets initial_secret(const Version& version, View dcid);
// These two remember their latest answers. The reference lasts for at least 64 more calls.
const Keys& initial_keys(const Version& version, View dcid, bool of_client);
const Keys& keys_from(const Version& version, std::uint16_t suite, View secret);
Octets next_secret(const Version& version, std::uint16_t suite, View secret);

// The ciphertext and its tag.
Octets encrypt(const Keys& keys, std::uint64_t number, View associated, View plaintext);

// `header` ends with the truncated packet number, and the two are long enough for a sample.
Octets protect(const Keys& keys, View header, std::uint64_t number, View payload);

struct Unprotected {
  Octets header;
  std::uint64_t number = 0;
  Octets payload;
};

// Nothing unless the packet authenticates.
std::optional<Unprotected> unprotect(const Keys& keys, View packet, std::size_t number_offset,
                                     std::optional<std::uint64_t> largest_received);

// What is wrong with an authentic packet (RFC 9000 sections 12.4, 17.2 and 17.3.1).
Code judge_authentic(View header, View payload);

Octets retry_tag(const Version& version, View original_dcid, View untagged);

}  // namespace quicvet::model
