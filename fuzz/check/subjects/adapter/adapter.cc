#include "fuzz/check/subjects/adapter/adapter.h"

#include <dlfcn.h>

#include <algorithm>

#include "props/rules/text.h"

namespace quicvet::check {
namespace {

constexpr std::size_t kMaxDeclaredVersions = 64;

// Empty if there is none.
std::string flaw_of(const quicvet_adapter& table) {
  if (table.interface_version != QUICVET_ADAPTER_INTERFACE) {
    return text("it has interface version ", table.interface_version, ", and this quicvet has ",
                QUICVET_ADAPTER_INTERFACE);
  }
  if (!table.name || !*table.name) return "it has no name";
  if (!table.versions.data || table.versions.size == 0 ||
      table.versions.size > kMaxDeclaredVersions) {
    return text("it must declare 1 to ", kMaxDeclaredVersions, " QUIC versions");
  }
  for (const Version version : from_c(table.versions)) {
    if (version == kNegotiationVersion || is_reserved(version)) {
      return text("it declares ", version, ", which no stack can speak");
    }
  }
  if (table.profile > QUICVET_PROFILE_RFC9368)
    return text("profile ", table.profile, " is unknown");
  const std::array<bool, 6> endpoints{table.create != nullptr,  table.destroy != nullptr,
                                      table.receive != nullptr, table.take != nullptr,
                                      table.advance != nullptr, table.outcome != nullptr};
  if (std::ranges::count(endpoints, endpoints[0]) != std::ssize(endpoints)) {
    return "endpoints need all of create, destroy, receive, take, advance and outcome";
  }
  if (!table.create && !table.parse_header && !table.write_version_negotiation &&
      !table.write_retry && !table.parse_transport_parameters && !table.decide_first_datagram) {
    return "it has no function to check";
  }
  return {};
}

}  // namespace

std::vector<Version> from_c(quicvet_versions versions) {
  std::vector<Version> copy;
  for (const std::uint32_t value : std::span(versions.data, versions.size)) copy.push_back({value});
  return copy;
}

tl::expected<Adapter, std::string> Adapter::load(const std::string& path) {
  const auto refusal = [&](const std::string& cause) {
    return tl::unexpected(text(path, " is no adapter for this quicvet: ", cause));
  };
  void* const library = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (!library) return refusal(dlerror());
  void* const entry = dlsym(library, "quicvet_get_adapter");
  if (!entry) return refusal("it does not export quicvet_get_adapter");
  auto adapter = from(reinterpret_cast<decltype(&quicvet_get_adapter)>(entry)());
  if (!adapter) return refusal(adapter.error());
  return adapter;
}

tl::expected<Adapter, std::string> Adapter::from(const quicvet_adapter* table) {
  if (!table) return tl::unexpected<std::string>("quicvet_get_adapter returned null");
  if (std::string flaw = flaw_of(*table); !flaw.empty()) return tl::unexpected(std::move(flaw));
  return Adapter(table);
}

Capabilities Adapter::capabilities() const {
  const std::array<std::optional<Profile>, 3> profiles{std::nullopt, Profile::draft04,
                                                       Profile::rfc9368};
  const auto has = [&](std::uint32_t trait) { return (table_->traits & trait) != 0; };
  return {from_c(table_->versions), profiles.at(table_->profile), has(QUICVET_STARTS_RESERVED),
          has(QUICVET_GUARDS_KEY_UPDATE), has(QUICVET_RESUMES)};
}

}  // namespace quicvet::check
