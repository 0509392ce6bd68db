// The lines of a run that a person reads. They are made only when someone will.
#pragma once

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

// A decision of the library or of a model, in a form that can be compared.
struct Decision {
  std::optional<Action> failure;
  ErrorCode code = ErrorCode::no_error;

  static Decision proceed() { return {}; }
  static Decision drop() { return {Action::drop}; }
  static Decision refuse() { return {Action::refuse}; }
  static Decision close(std::uint64_t code) { return {Action::close, ErrorCode{code}}; }
  template <typename T>
  static Decision of(const Result<T>& result) {
    return result ? proceed() : Decision{result.error().action, result.error().code};
  }

  bool proceeds() const { return !failure; }
  bool ends() const { return failure == Action::close || failure == Action::abandon; }
  bool operator==(const Decision&) const = default;
};

inline std::string to_text(const Decision& decision) {
  if (decision.proceeds()) return "go on";
  if (decision.failure == Action::close) return text("close with ", decision.code);
  if (decision.failure == Action::abandon) return "give up";
  return decision.failure == Action::drop ? "drop" : "refuse";
}

}  // namespace quicvet::rules
