#include "fuzz/tool/campaign/target.h"

#include <cctype>
#include <utility>

#include "fuzz/check/subjects/adapter/protocol.h"
#include "fuzz/os/error.h"
#include "fuzz/os/scan.h"
#include "fuzz/os/terminal.h"
#include "fuzz/tool/support/finding_name.h"
#include "fuzz/tool/support/named_versions.h"
#include "fuzz/tool/support/options.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

// Fit for a file, and for `keep --name`.
std::string plain_name(std::string_view words, std::size_t longest) {
  std::string name;
  for (const char letter : words.substr(0, longest)) {
    const bool is_plain = std::isalnum(static_cast<unsigned char>(letter)) != 0;
    if (is_plain || !name.empty()) name += is_plain || letter == '.' ? letter : '-';
  }
  return name.empty() ? "input" : name;
}

}  // namespace

void Target::require_fuzzer() const {
  if (!subject) return;
  throw CannotRun(text("no fuzzer can run ", subject->description().introduction,
                       ". For generated cases, run: ", own_command(), " check", options,
                       " --time 10m"));
}

fs::path Target::program(std::string_view kind) const {
  require_fuzzer();
  return target_program(text(adapter ? "adapter/" : "", kind), name);
}

std::optional<fs::path> Target::dictionary() const {
  fs::path path = shipped_corpus() / folder / (name + ".dict");
  if (!fs::exists(path)) return std::nullopt;
  return path;
}

Command Target::command(std::string_view kind, std::string_view sanitizer_options) const {
  static const bool detect_leaks = can_detect_leaks(program("replay"));
  Command command{{program(kind)}, adapter.value_or(Environment())};
  command.environment[check::kKnownVariable] = known.to_lines();
  command.environment[check::kFailOnVariable] = name_of(fail_on);
  return with_sanitizer_options(command,
                                text(detect_leaks ? "" : "detect_leaks=0:", sanitizer_options));
}

std::string Target::replay_command(const fs::path& input) const {
  return text(own_command(), " replay", options, " ", name, " ", shell_word(shown(input)));
}

std::string Target::keep_command(const fs::path& input) const {
  return text(own_command(), " keep ", name, " ", shell_word(shown(input)), " --name ",
              plain_name(input.filename().string(), 100), options, corpus_option);
}

void Target::warn_if_foreign(const fs::path& input) const {
  const std::string path = "/" + input.string();
  if (folder == name && (contains(path, "/findings/adapters/") ||
                         (contains(path, "/adapters/") && contains(path, "/regressions")))) {
    warn("this input is an adapter's, and without --adapter it runs on quicvet's own library");
  }
}

fs::path Target::finding_name(std::string_view label, Bytes input) const {
  return fs::path("findings") / folder /
         text(plain_name(label, 80), "-", content_name(input).substr(0, 12));
}

void Target::save(SavedFinding& finding, const fs::path& out) const {
  finding.input = fit_versions(stacks, name, finding.input).bytes;
  const std::string path = finding_name(before(finding.rule, " "), finding.input);
  try {
    write_file(out / path, finding.input);
    finding.input_file = path;
    finding.name = short_name(path);
    const std::string arguments =
        text(finding.name, options, out == kDefaultOut ? "" : " --out " + shell_word(shown(out)));
    finding.reproduce = text(own_command(), " replay ", arguments);
    finding.keep = text(own_command(), " keep ", arguments, corpus_option);
    write_file(out / (path + ".log"), as_bytes(std::exchange(finding.log, {})));
    finding.log_file = path + ".log";
    for (const check::Attachment& attachment : std::exchange(finding.attachments, {})) {
      write_file(out / (path + attachment.extension), attachment.bytes);
      finding.captures.push_back(path + attachment.extension);
    }
  } catch (const CannotRun& failure) {
    finding.message += text("\n", failure.what(), "\nThe input in hex: ", to_hex(finding.input));
  }
}

}  // namespace quicvet::tool
