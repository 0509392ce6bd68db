// A rule is an invariant with a stable id. Properties, fuzz targets and adapters call the same
// function for it, and get a Verdict.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "props/rules/catalogue.h"
#include "props/rules/text.h"

namespace quicvet::rules {

class Rule;

// Converts to true when the rule held.
class [[nodiscard]] Verdict {
 public:
  Verdict() = default;
  Verdict(const Rule& rule, std::string message, std::string case_name = {});

  explicit operator bool() const { return failure_ == nullptr; }
  // Only of a verdict that failed.
  const Rule& rule() const { return *failure_->rule; }
  const std::string& message() const { return failure_->message; }
  // What sets this breach apart from others of the rule, or empty. Known findings match on it.
  const std::string& case_name() const { return failure_->case_name; }
  // "rule ID failed (SECTION): MESSAGE". The quicvet command reads this form from a fuzzer's log.
  std::string report() const;

  // The same verdict, with a case name if it failed.
  template <typename... Parts>
  Verdict in_case(const Parts&... parts) const {
    return failure_ ? Verdict(rule(), message(), text(parts...)) : Verdict();
  }

  // The same verdict, with more words behind its message if it failed.
  template <typename... Parts>
  Verdict followed_by(const Parts&... parts) const {
    return failure_ ? Verdict(rule(), text(message(), parts...), case_name()) : Verdict();
  }

 private:
  struct Broken {
    const Rule* rule;
    std::string message;
    std::string case_name;
  };
  std::shared_ptr<const Broken> failure_;
};

// An entry of the catalogue, as the code that checks it holds it. Define one at namespace scope,
// beside that code.
class Rule {
 public:
  // With `released_id`, for breaches that were released under that id of the entry. Ends the
  // program if the catalogue has no such entry.
  explicit Rule(std::string_view entry_id, std::string_view released_id = {}) noexcept;
  // A test's own rule, which is in no catalogue.
  Rule(std::string_view rule_id, std::string_view rfc_section,
       std::string_view what_holds) noexcept;
  Rule(const Rule&) = delete;
  Rule& operator=(const Rule&) = delete;

  // `parts` say what was expected and what was seen. They become text only on a failure.
  template <typename... Parts>
  Verdict expect(bool holds, const Parts&... parts) const {
    ++checks_;
    if (holds) [[likely]] {
      return {};
    }
    return broken(parts...);
  }

  template <typename Expected, typename Seen>
  Verdict expect_equal(std::string_view what, const Expected& expected, const Seen& seen) const {
    return expect(expected == seen, what, ": expected ", expected, ", saw ", seen);
  }

  Verdict expect_bytes(std::string_view what, Bytes expected, Bytes seen) const;

  // How often this process has put the rule to the test.
  std::uint64_t checks() const { return checks_; }
  // Every rule that is linked into this program, by id.
  static std::vector<const Rule*> all();

  const Entry entry;
  const std::string_view id = entry.id;  // Or the released id.
  const std::string_view section = entry.section;
  const std::string_view statement = entry.statement;
  const Severity severity = entry.severity;

 private:
  // Out of line: under ASan every call would pay for the stack space of the text.
  template <typename... Parts>
  [[gnu::cold, gnu::noinline]] Verdict broken(const Parts&... parts) const {
    return {*this, text(parts...)};
  }

  friend class Uncounted;
  mutable std::uint64_t checks_ = 0;
  const Rule* next_;
};

// The checks that are made while this lives are not of the subject, so they leave no count.
class Uncounted {
 public:
  Uncounted();
  Uncounted(const Uncounted&) = delete;
  Uncounted& operator=(const Uncounted&) = delete;
  ~Uncounted();

 private:
  std::vector<std::pair<const Rule*, std::uint64_t>> before_;
};

}  // namespace quicvet::rules

// Leaves a rule's function with the first verdict that failed.
#define QUICVET_CHECK(...)                                        \
  do {                                                            \
    if (auto checked_verdict = (__VA_ARGS__); !checked_verdict) { \
      return checked_verdict;                                     \
    }                                                             \
  } while (false)
