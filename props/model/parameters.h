// Transport parameters (RFC 9000 sections 7.4 and 18) and version_information (RFC 9368).
#pragma once

#include <optional>

#include "props/model/cursor.h"

namespace quicvet::model {

struct Parameter {
  std::uint64_t id = 0;
  View value;
  View all;
};

// The cursor is overrun if the parameter is cut short.
Parameter next_parameter(Cursor& list);
std::optional<View> find_parameter(View list, std::uint64_t id);
Code judge_parameters(View list, bool from_client);

// `draft` is draft-ietf-quic-version-negotiation-04.
inline std::uint64_t version_information_id(bool draft) { return draft ? 0xff73db : 17; }
inline Code version_negotiation_error(bool draft) { return draft ? 0x53f8 : 17; }
Code judge_version_information(View value, bool from_client, bool draft);

// RFC 9000 section 15.
bool is_reserved_version(std::uint64_t version);

}  // namespace quicvet::model
