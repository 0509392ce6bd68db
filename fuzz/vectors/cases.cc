#include "fuzz/vectors/cases.h"

#include <cctype>
#include <numeric>

#include "fuzz/vectors/schema.h"
#include "fuzz/vectors/vectors.h"

namespace quicvet::vectors {
namespace {

constexpr const char* kSchemaName = "vectors.schema.json";

std::string slug_of(const std::string& words) {
  std::string slug;
  for (const char c : words) {
    if (std::isalnum(c) != 0) {
      slug += static_cast<char>(std::tolower(c));
    } else if (c != '\'' && !slug.ends_with('-')) {
      slug += '-';
    }
  }
  return slug.substr(0, slug.find_last_not_of('-') + 1);
}

}  // namespace

void Cases::add(const std::string& what, const std::string& section, Json input, Json expected,
                std::vector<Json> others) {
  const char* verdict = expected["action"] == "accept" ? "valid" : "invalid";
  Json test = {{"id", kind_ + "/" + slug_of(what)},
               {"comment", what},
               {"section", section},
               {"input", std::move(input)},
               {"verdict", others.empty() ? verdict : "acceptable"},
               {"expected", std::move(expected)}};
  if (!others.empty()) test["also_allowed"] = std::move(others);
  tests_.push_back(std::move(test));
}

Json Cases::document() const {
  return {{"format", 1},
          {"schema", kSchemaName},
          {"kind", kind_},
          {"description", description_},
          {"number_of_tests", size()},
          {"tests", tests_}};
}

Json accepted(const Json& values) {
  Json outcome = {{"action", "accept"}};
  outcome.update(values);
  return outcome;
}

Json dropped() { return {{"action", "drop"}}; }
Json closed(std::uint64_t error) { return {{"action", "close"}, {"error", hex_number(error)}}; }
Json abandoned() { return {{"action", "abandon"}}; }

std::string json_of(Version version) { return hex_number(version.value, 8); }

Json json_of(const Versions& versions) {
  Json list = Json::array();
  for (const Version version : versions) list.push_back(json_of(version));
  return list;
}

Json json_of(std::optional<std::uint64_t> packet_number) {
  return packet_number ? Json(text(*packet_number)) : Json();
}

Buffer counting(std::size_t size, std::uint8_t first) {
  Buffer bytes(size);
  std::iota(bytes.begin(), bytes.end(), first);
  return bytes;
}

Buffer joined(std::initializer_list<Buffer> parts) {
  Buffer bytes;
  for (const Buffer& part : parts) bytes.insert(bytes.end(), part.begin(), part.end());
  return bytes;
}

Buffer first_of(const Buffer& bytes, std::size_t count) {
  return to_buffer(Bytes(bytes).first(count));
}

Buffer list_of(const Versions& versions) {
  return to_buffer(wire::StoredVersionList(versions).view().bytes());
}

Buffer varint(std::uint64_t value, std::uint8_t width) {
  Buffer bytes;
  wire::Writer::appending_to(bytes).varint({value, width});
  return bytes;
}

Buffer long_header(std::uint8_t first_byte, Version version, const Buffer& dcid,
                   const Buffer& scid) {
  const auto length_of = [](const Buffer& id) {
    return Buffer{static_cast<std::uint8_t>(id.size())};
  };
  return joined({{first_byte}, list_of({version}), length_of(dcid), dcid, length_of(scid), scid});
}

std::uint8_t first_byte_of(const VersionSpec& spec, PacketType type) {
  return static_cast<std::uint8_t>(0xc0 | spec.type_bits.at(static_cast<std::size_t>(type)) << 4);
}

std::vector<File> all_files() {
  std::vector<File> files;
  for (const auto generate :
       {invariant_header_cases, datagram_cases, version_negotiation_cases,
        version_information_cases, transport_parameter_cases, packet_number_cases,
        packet_number_length_cases, key_cases, packet_protection_cases, key_update_cases,
        retry_cases, client_reaction_cases, client_validation_cases, server_first_datagram_cases,
        server_choice_cases}) {
    const Cases cases = generate();
    files.push_back({cases.kind() + ".json", cases.document().dump(1) + "\n", cases.size()});
  }
  files.push_back({kSchemaName, kSchema});
  return files;
}

}  // namespace quicvet::vectors
