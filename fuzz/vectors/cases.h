// Internal: what the generators are written with. A verdict comes from how the case was built and
// from the section that it cites. The library only does arithmetic here: it derives keys and seals.
#pragma once

#include <nlohmann/json.hpp>

#include "lib/wire/version_table.h"
#include "lib/wire/writer.h"
#include "props/rules/text.h"

namespace quicvet::vectors {

using Json = nlohmann::ordered_json;
using Versions = std::vector<Version>;

inline constexpr Version kGrease{0x1a2a3a4a};
inline constexpr Version kUnassigned{0x51c0de55};

// The cases of one kind. Each `what` becomes an id that users list: never reword one.
class Cases {
 public:
  Cases(std::string kind, std::string description)
      : kind_(std::move(kind)), description_(std::move(description)) {}

  // Valid if `expected` accepts the input and invalid if it does not; but acceptable where the
  // text allows `others` as well.
  void add(const std::string& what, const std::string& section, Json input, Json expected,
           std::vector<Json> others = {});

  const std::string& kind() const { return kind_; }
  std::size_t size() const { return tests_.size(); }
  Json document() const;

 private:
  std::string kind_;
  std::string description_;
  Json tests_ = Json::array();
};

Json accepted(const Json& values);
Json dropped();
Json closed(std::uint64_t error);
Json abandoned();

std::string json_of(Version version);
Json json_of(const Versions& versions);
// In decimal, as a string: many JSON readers lose digits above 2^53.
Json json_of(std::optional<std::uint64_t> packet_number);

// Bytes that count up from `first`, so that a field which is read from the wrong place shows.
Buffer counting(std::size_t size, std::uint8_t first);
Buffer joined(std::initializer_list<Buffer> parts);
Buffer first_of(const Buffer& bytes, std::size_t count);
Buffer list_of(const Versions& versions);
Buffer varint(std::uint64_t value, std::uint8_t width = 0);
Buffer long_header(std::uint8_t first_byte, Version version, const Buffer& dcid,
                   const Buffer& scid);
// With the fixed bit set and the low four bits clear.
std::uint8_t first_byte_of(const VersionSpec& spec, PacketType type);

Cases invariant_header_cases();
Cases datagram_cases();
Cases version_negotiation_cases();
Cases version_information_cases();
Cases transport_parameter_cases();
Cases packet_number_cases();
Cases packet_number_length_cases();
Cases key_cases();
Cases packet_protection_cases();
Cases key_update_cases();
Cases retry_cases();
Cases client_reaction_cases();
Cases client_validation_cases();
Cases server_first_datagram_cases();
Cases server_choice_cases();

}  // namespace quicvet::vectors
