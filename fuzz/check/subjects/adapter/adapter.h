// An adapter's table, checked and ready to use.
#pragma once

#include <quicvet/adapter.h>

#include <string>
#include <vector>

#include "fuzz/check/cases/capabilities.h"

namespace quicvet::check {

inline quicvet_bytes to_c(Bytes bytes) { return {bytes.data(), bytes.size()}; }
inline Bytes from_c(quicvet_bytes bytes) { return {bytes.data, bytes.size}; }
std::vector<Version> from_c(quicvet_versions versions);

class Adapter {
 public:
  // Both fail with the cause. A loaded file stays loaded.
  static tl::expected<Adapter, std::string> load(const std::string& path);
  static tl::expected<Adapter, std::string> from(const quicvet_adapter* table);

  const quicvet_adapter* operator->() const { return table_; }

  Capabilities capabilities() const;
  bool has_endpoints() const { return table_->create != nullptr; }

 private:
  explicit Adapter(const quicvet_adapter* table) : table_(table) {}

  const quicvet_adapter* table_;
};

}  // namespace quicvet::check
