// Internal: what the files of this folder share in using libcrypto.
#pragma once

#include <openssl/evp.h>

#include <stdexcept>
#include <string>

#include "../wire/bytes.h"

namespace quicvet::crypto {

// No input causes these failures: libcrypto is out of memory, or lacks an algorithm.
inline void require_openssl(bool succeeded, const char* call) {
  if (!succeeded) throw std::runtime_error(std::string("libcrypto failed in ") + call);
}

// libcrypto takes a null pointer for "keep what you have" or "this is the length", not for empty.
inline const std::uint8_t* never_null(Bytes bytes) {
  static constexpr std::uint8_t kNothing = 0;
  return bytes.empty() ? &kNothing : bytes.data();
}

}  // namespace quicvet::crypto
