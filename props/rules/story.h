// The lines of a run that a person reads. They are made only when someone will.
#pragma once

#include "props/model/decision.h"
#include "props/rules/rule.h"

namespace quicvet::rules {

template <typename... Parts>
void narrate(std::string* story, const Parts&... parts) {
  if (story != nullptr) *story += text(parts..., "\n");
}

// Runs `check(story)` without a story and, if it fails, again to put one into the message.
template <typename Check>
Verdict told_if_broken(const Check& check) {
  Verdict verdict = check(nullptr);
  if (verdict) return verdict;
  std::string story;
  static_cast<void>(check(&story));
  return {verdict.rule(), text(verdict.message(), "\n", story)};
}

using model::Decision;

// The library's, in a form that can be compared with a model's.
template <typename T>
Decision decision_of(const Result<T>& result) {
  if (result) return Decision::proceed();
  using Kind = Decision::Kind;
  const Error& error = result.error();
  const Kind kind = error.action == Action::drop      ? Kind::drop
                    : error.action == Action::refuse  ? Kind::refuse
                    : error.action == Action::abandon ? Kind::abandon
                                                      : Kind::close;
  return {kind, static_cast<model::Code>(error.code)};
}

}  // namespace quicvet::rules

namespace quicvet::model {

inline std::string to_text(const Decision& decision) {
  if (decision.kind == Decision::Kind::close) return text("close with ", ErrorCode{decision.code});
  return std::array{"go on", "drop", "refuse", "give up"}.at(static_cast<unsigned>(decision.kind));
}

}  // namespace quicvet::model
