// One step of an exchange, as a report draws it.
#pragma once

#include <optional>
#include <string>

#include "lib/wire/error.h"

namespace quicvet::check {

struct Event {
  std::string words;
  std::optional<Role> sender = {};  // Only of a datagram.
  // The datagram that broke the rule, or to which the stack reacted wrongly.
  bool is_offending = false;
};

}  // namespace quicvet::check
