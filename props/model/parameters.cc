#include "props/model/parameters.h"

#include <algorithm>

namespace quicvet::model {
namespace {

constexpr std::size_t kMostParameters = 256;  // No RFC says so: the library's stated limit.

bool is_integer(View value, std::uint64_t least = 0, std::uint64_t most = kLargestVarint) {
  Cursor in{value};
  const std::uint64_t number = in.varint();
  return in.ended_exactly() && least <= number && number <= most;
}

// Figure 22.
bool is_address(View value) {
  Cursor in{value};
  in.take((32 + 16 + 128 + 16) / 8);
  const View id = in.vector(1);
  in.take(128 / 8);
  return in.ended_exactly() && !id.empty() && id.size() <= 20;
}

// Sections 4.6 and 18.2.
bool is_allowed(std::uint64_t id, View value, bool from_client) {
  switch (id) {
    case 0x00:
    case 0x10: return !from_client && value.size() <= 20;
    case 0x01:
    case 0x04:
    case 0x05:
    case 0x06:
    case 0x07: return is_integer(value);
    case 0x02: return !from_client && value.size() == 16;
    case 0x03: return is_integer(value, 1200);
    case 0x08:
    case 0x09: return is_integer(value, 0, 0x1000000000000000);
    case 0x0a: return is_integer(value, 0, 20);
    case 0x0b: return is_integer(value, 0, 16383);
    case 0x0c: return value.empty();
    case 0x0d: return !from_client && is_address(value);
    case 0x0e: return is_integer(value, 2);
    case 0x0f: return value.size() <= 20;
    default: return true;
  }
}

}  // namespace

Parameter next_parameter(Cursor& list) {
  const View start = list.left;
  Parameter parameter{.id = list.varint()};
  parameter.value = list.take(list.varint());
  parameter.all = start.first(start.size() - list.left.size());
  return parameter;
}

std::optional<View> find_parameter(View list, std::uint64_t id) {
  for (Cursor in{list}; in.more();) {
    const Parameter parameter = next_parameter(in);
    if (!in.overrun && parameter.id == id) return parameter.value;
  }
  return {};
}

Code judge_parameters(View list, bool from_client) {
  std::vector<std::uint64_t> ids;
  ids.reserve(32);
  bool has_address = false;
  bool has_empty_id = false;
  for (Cursor in{list}; in.more();) {
    const auto [id, value, all] = next_parameter(in);
    if (in.overrun || !is_allowed(id, value, from_client)) return kTransportParameterError;
    ids.push_back(id);
    if (id == 0x0d) has_address = true;
    if (id == 0x0f) has_empty_id = value.empty();
  }
  std::sort(ids.begin(), ids.end());
  if (std::adjacent_find(ids.begin(), ids.end()) != ids.end()) return kTransportParameterError;
  // "A server that chooses a zero-length connection ID MUST NOT provide a preferred address."
  if (has_address && has_empty_id) return kTransportParameterError;
  return ids.size() > kMostParameters ? kTransportParameterError : kFine;
}

// RFC 9368 section 4. The draft asks only for whole versions.
Code judge_version_information(View value, bool from_client, bool draft) {
  if (value.size() < 4 || value.size() % 4 != 0) return kTransportParameterError;
  if (draft) return kFine;
  Cursor in{value};
  const std::uint64_t chosen = in.number(4);
  bool has_zero = chosen == 0;
  bool lists_choice = false;
  while (in.more()) {
    const std::uint64_t available = in.number(4);
    if (available == 0) has_zero = true;
    if (available == chosen) lists_choice = true;
  }
  return has_zero || (from_client && !lists_choice) ? kTransportParameterError : kFine;
}

bool is_reserved_version(std::uint64_t version) {
  for (int byte = 0; byte < 4; ++byte, version /= 256) {
    if (version % 16 != 10) return false;
  }
  return true;
}

}  // namespace quicvet::model
