#include "secret.h"

#include <openssl/crypto.h>

#include <algorithm>

namespace quicvet::crypto {

Secret::~Secret() { OPENSSL_cleanse(bytes_.data(), bytes_.size()); }

Result<Secret> Secret::from(Bytes bytes) {
  if (bytes.size() > kMaxSize) return refuse("secret", "is longer than 48 bytes");
  Secret secret;
  std::copy(bytes.begin(), bytes.end(), secret.bytes_.begin());
  secret.size_ = bytes.size();
  return secret;
}

}  // namespace quicvet::crypto
