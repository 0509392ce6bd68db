// The judges in this folder say what an end may send and what the receiver then owes. They are the
// same for live subjects and captures, which differ only in what they know and can observe.
#pragma once

#include "props/rules/rule.h"

namespace quicvet::judges {

using rules::Rule;
using rules::Verdict;

// What the RFCs demand of whoever receives a packet, a TLS message or a list of parameters.
struct Demand {
  // From the weakest to the strongest. To refuse is to close the connection.
  enum Kind : std::uint8_t {
    accept,
    either,
    may_refuse,
    should_refuse,
    refuse_in_time,  // A parser may leave it to the connection.
    refuse,
    drop,
  };

  Kind kind = accept;
  std::string why = {};
  ErrorCode code = ErrorCode::transport_parameter_error;
  const Rule* rule = nullptr;  // The receiver breaks it if it goes on.
  std::string name = why;      // For the case, after the sender's.
  bool any_code = false;
  std::string detail = {};  // What `why` leaves out, such as a value. No case is named for it.

  // Keeps the stronger. Where two codes apply, either will do.
  void raise_to(Demand other) {
    // What a stack may refuse, it may also refuse first.
    const bool open = any_code || other.any_code || other.kind == either ||
                      (rule && other.rule && code != other.code);
    if (other.kind > kind) *this = std::move(other);
    any_code = open;
  }
};

inline std::string words_of(const Error& error) { return text(error.field, " ", error.problem); }

inline Demand refusal_of(const Error& error, const Rule& rule, Demand::Kind kind = Demand::refuse) {
  return {kind, words_of(error), error.code, &rule};
}

// The verdict on a sender, and what the receiver owes if that verdict failed.
struct Judged {
  Verdict verdict = {};
  Demand demand = {Demand::either};
};

}  // namespace quicvet::judges
