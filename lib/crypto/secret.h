// Key material that is wiped when it is dropped.
#pragma once

#include <array>

#include "../wire/bytes.h"
#include "../wire/error.h"

namespace quicvet::crypto {

class Secret {
 public:
  static constexpr std::size_t kMaxSize = 48;  // SHA-384.

  Secret() = default;
  Secret(const Secret&) = default;
  Secret& operator=(const Secret&) = default;
  ~Secret();

  // Refuses more than kMaxSize bytes.
  static Result<Secret> from(Bytes bytes);

  Bytes bytes() const { return Bytes(bytes_).first(size_); }

 private:
  friend class Hmac;

  std::array<std::uint8_t, kMaxSize> bytes_{};
  std::size_t size_ = 0;
};

}  // namespace quicvet::crypto
