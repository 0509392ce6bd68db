// An adapter's table, checked and ready to use.
#pragma once

#include <quicvet/adapter.h>

#include <optional>
#include <string>
#include <vector>

#include "lib/wire/version_information.h"
#include "lib/wire/version_table.h"

namespace quicvet::adapters {

inline quicvet_bytes to_c(Bytes bytes) { return {bytes.data(), bytes.size()}; }
inline Bytes from_c(quicvet_bytes bytes) { return {bytes.data, bytes.size}; }
std::vector<Version> from_c(quicvet_versions versions);

class Adapter {
 public:
  // Both fail with the cause. A loaded file stays loaded.
  static tl::expected<Adapter, std::string> load(const std::string& path);
  static tl::expected<Adapter, std::string> from(const quicvet_adapter* table);

  const quicvet_adapter* operator->() const { return table_; }

  bool speaks(Version version) const;
  // The versions that it speaks and the reference knows, in the reference's order.
  std::vector<const VersionSpec*> specs() const;
  std::optional<Profile> profile() const;
  bool has(std::uint32_t trait) const { return (table_->traits & trait) != 0; }
  bool has_endpoints() const { return table_->create != nullptr; }

 private:
  explicit Adapter(const quicvet_adapter* table) : table_(table) {}

  const quicvet_adapter* table_;
};

// What is being checked. Clients and stateless functions come from `client`; `server` is the same
// adapter unless two are paired.
struct Subject {
  Adapter client;
  Adapter server;

  const Adapter& of(Role role) const { return role == Role::client ? client : server; }
};

}  // namespace quicvet::adapters
