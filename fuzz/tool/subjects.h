// The options that name what is tested. Every verb that takes a subject has all of them.
#pragma once

#include "fuzz/check/subject.h"
#include "fuzz/tool/check/known_file.h"
#include "fuzz/tool/support/corpus.h"
#include "fuzz/tool/verb.h"

namespace quicvet::tool {

// The options of one kind of subject. subjects.cc lists the kinds.
class SubjectKind {
 public:
  virtual ~SubjectKind() = default;
  // The first chooses this kind; the others go with it.
  virtual std::vector<Parameter> parameters() = 0;
  virtual std::unique_ptr<check::Subject> open() const = 0;
  virtual bool takes_only() const { return false; }

  std::string only;  // The value of --only.
};

struct ChosenSubject {
  std::shared_ptr<check::Subject> subject;
  KnownFile known_file;
  std::string arguments;  // That choose it again, each after a blank.
  Corpus corpus;
  bool is_partial = false;                     // Some of its targets are left out.
  rules::Impact fail_on = rules::kStrictness;  // A milder finding fails nothing.
  check::KnownFindings known = known_file.findings();

  const check::Description& description() const { return subject->description(); }
  // Where the inputs of `target` go, below a corpus or an output folder.
  std::string folder(const std::string& target) const;
  // Seeds and kept inputs, under whatever name they were kept: a stack may have been renamed.
  std::vector<fs::path> stored_inputs(const std::string& target) const;
  // Warns of kept inputs that run under another name or not at all. Returns, as errors, the
  // subject's own that cannot run as they were kept. With `only`, it looks at that target alone.
  std::vector<std::string> review_stored_inputs(const std::string& only = {}) const;
};

class SubjectOptions {
 public:
  SubjectOptions();
  // `usage` with these options, --known and --corpus after its own.
  Usage added_to(Usage usage);

  // Nothing if no option names a subject. Throws CannotRun if it cannot be opened.
  std::optional<ChosenSubject> open() const;
  // The same, but it takes one.
  ChosenSubject require() const;
  const Corpus& corpus() const { return corpus_; }

 private:
  std::vector<std::unique_ptr<SubjectKind>> kinds_;
  std::string only_;
  std::string known_;
  std::string fail_on_;
  Corpus corpus_;
};

}  // namespace quicvet::tool
