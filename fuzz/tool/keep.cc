// quicvet keep
#include <algorithm>
#include <cctype>

#include "fuzz/os/terminal.h"
#include "fuzz/tool/campaign/replayer.h"
#include "fuzz/tool/replaying.h"
#include "fuzz/tool/support/finding_name.h"
#include "fuzz/tool/support/named_versions.h"
#include "fuzz/tool/targets.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

// It becomes the name of a file and of a CTest case.
void check_regression_name(std::string_view name) {
  constexpr std::size_t kLongestName = 100;
  const auto is_letter = [](unsigned char letter) { return std::isalnum(letter) != 0; };
  const auto is_allowed = [&](unsigned char letter) {
    return is_letter(letter) || letter == '-' || letter == '_' || letter == '.';
  };
  if (name.empty() || name.size() > kLongestName || !std::ranges::all_of(name, is_allowed) ||
      !is_letter(static_cast<unsigned char>(name.front()))) {
    throw CannotRun(text("--name takes up to ", kLongestName,
                         " letters, digits, '-', '_' and '.', ",
                         "starting with a letter or a digit, not '", name, "'"));
  }
}

// The rule that `input` breaks, or nothing.
std::string rule_broken_by(const Target& target, const fs::path& path, const Buffer& input) {
  if (target.subject) {
    const auto findings = replay_on_subject(target, {{target.name, shown(path), input}});
    return findings.empty() ? "" : findings.front().rule;
  }
  const auto failure = replay_alone(target, input, Stacks::named);
  return failure ? failure->symptom.rule : "";
}

class KeepVerb : public Verb {
 public:
  Usage usage() override {
    return targets_.added_to(
        {"keep",
         "File an input as a regression test",
         {{"TARGET", "", "The target that it is an input of; or the name of a finding, and no FILE",
           &target_, true},
          {"FILE", "", "A finding's input, from here or from OSS-Fuzz", &file_},
          {"--name", "NAME", "What the bug was, such as empty-token; a finding's name by default",
           &name_},
          {"--out", "DIR", "Where a finding that is named was saved", &out_}},
         {"quicvet keep vn-empty-ignored-3fa9c1 --adapter ngtcp2",
          "quicvet keep header crash-5f2c --name empty-token"}});
  }

  Exit run() override {
    const Target target = file_.empty() ? take_as_finding() : targets_.choose({target_}).front();
    if (name_.empty()) throw CannotRun("--name is required with a FILE");
    check_regression_name(name_);
    const Buffer input = read_file(file_);
    target.warn_if_foreign(file_);
    const fs::path path =
        targets_.subject.corpus().writable() / target.folder / "regressions" / name_;
    if (write_new_file(path, input)) {
      print(text("Kept as ", shown(path), "\n"));
    } else if (read_file(path) == input) {
      print(text("Already kept as ", shown(path), "\n"));
    } else {
      throw CannotRun(text(shown(path), " holds another input. Choose another --name"));
    }
    try {
      const std::string flaw = fit_versions(target.stacks, target.name, input).flaw;
      if (!flaw.empty()) throw CannotRun(flaw);
      const std::string rule = rule_broken_by(target, path, input);
      print(rule.empty() ? "It passes at present\n" : text("It fails at present: ", rule, "\n"));
    } catch (const CannotRun& failure) {
      tell(text("it could not be replayed: ", failure.what()));
    }
    print(text("Run it with: ", target.replay_command(path), "\n"));
    return Exit::clean;
  }

 private:
  Target take_as_finding() {
    const std::vector<Target> all = targets_.choose({});
    if (std::ranges::count(all, target_, &Target::name) > 0) {
      throw CannotRun("FILE is required after a target");
    }
    const NamedFinding finding = find_finding(target_, all, out_);
    file_ = finding.input;
    if (name_.empty()) name_ = short_name(finding.input.lexically_relative(out_));
    return finding.target;
  }

  TargetOptions targets_;
  std::string target_;
  std::string file_;
  std::string name_;
  std::string out_{kDefaultOut};
};

const RegisterVerb<KeepVerb> kKeepVerb;

}  // namespace
}  // namespace quicvet::tool
