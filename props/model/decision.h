// What an endpoint does about a packet or a request.
#pragma once

#include "props/model/cursor.h"

namespace quicvet::model {

struct Decision {
  enum class Kind : std::uint8_t { proceed, drop, refuse, abandon, close };

  Kind kind = Kind::proceed;
  Code code = kFine;

  static Decision proceed() { return {}; }
  static Decision drop() { return {Kind::drop}; }
  static Decision refuse() { return {Kind::refuse}; }
  static Decision abandon() { return {Kind::abandon}; }
  template <typename Error>
  static Decision close(Error error) {
    return {Kind::close, static_cast<Code>(error)};
  }

  bool proceeds() const { return kind == Kind::proceed; }
  bool ends() const { return kind >= Kind::abandon; }
  bool operator==(const Decision&) const = default;
};

}  // namespace quicvet::model
