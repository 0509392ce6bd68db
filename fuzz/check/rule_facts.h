// What reports say of an id: that of an entry in the catalogue, or a released one.
#pragma once

#include <string>
#include <vector>

#include "props/rules/catalogue.h"

namespace quicvet::check {

struct RuleFacts {
  std::string id;
  bool is_note = true;
  rules::Subjects subjects = 0;
  std::string section = {};
  std::string statement = {};
  // Of an id that has no entry of its own: the entries that answer to it.
  std::vector<std::string> stands_for = {};
};

// `id` is one of rules::valid_ids().
RuleFacts facts_of(std::string_view id);

}  // namespace quicvet::check
