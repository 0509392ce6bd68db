// Two users of the vectors. Each sees only a case's kind and input, as another stack would.
#pragma once

#include <nlohmann/json.hpp>

#include "lib/wire/version.h"
#include "props/rules/text.h"

namespace quicvet::vectors {

using Json = nlohmann::json;

// An outcome in the form of a case's `expected`.
Json library_answer(const std::string& kind, const Json& input);
Json model_answer(const std::string& kind, const Json& input);

inline Buffer bytes_in(const Json& hex) { return from_hex(hex.get<std::string>()).value(); }

inline Version version_in(const Json& hex) {
  return {static_cast<std::uint32_t>(std::stoul(hex.get<std::string>(), nullptr, 16))};
}

inline std::vector<Version> versions_in(const Json& list) {
  std::vector<Version> versions;
  for (const Json& entry : list) versions.push_back(version_in(entry));
  return versions;
}

inline std::optional<std::uint64_t> number_in(const Json& decimal) {
  if (decimal.is_null()) return std::nullopt;
  return std::stoull(decimal.get<std::string>());
}

inline std::uint16_t suite_in(const Json& name) {
  const std::map<std::string, std::uint16_t> codepoints{{"TLS_AES_128_GCM_SHA256", 0x1301},
                                                        {"TLS_AES_256_GCM_SHA384", 0x1302},
                                                        {"TLS_CHACHA20_POLY1305_SHA256", 0x1303},
                                                        {"TLS_AES_128_CCM_SHA256", 0x1304}};
  return codepoints.at(name);
}

inline Json version_list(Bytes list) {
  Json versions = Json::array();
  for (; !list.empty(); list = list.subspan(4)) versions.push_back("0x" + to_hex(list.first(4)));
  return versions;
}

// By the order of PacketType, which is also the model's.
inline constexpr std::array kTypeNames{
    "initial", "0rtt", "handshake", "retry", "version_negotiation", "1rtt", "unknown"};

inline Json accept(Json values) {
  values["action"] = "accept";
  return values;
}
inline Json action(const char* name) { return {{"action", name}}; }
inline Json close_code(std::uint64_t code) {
  return {{"action", "close"}, {"error", hex_number(code)}};
}
inline Json use_version(Version version) {
  return accept({{"version", hex_number(version.value, 8)}});
}

}  // namespace quicvet::vectors
