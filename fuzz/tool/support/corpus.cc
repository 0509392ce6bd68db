#include "fuzz/tool/support/corpus.h"

#include <algorithm>
#include <set>

#include "fuzz/os/terminal.h"
#include "fuzz/tool/support/layout.h"

namespace quicvet::tool {

Parameter Corpus::parameter() {
  return {"--corpus", "DIR", "Your own seeds and kept inputs; ./corpus by default", &chosen_};
}

std::string Corpus::argument() const {
  return chosen_.empty() ? "" : " --corpus " + shell_word(chosen_);
}

fs::path Corpus::writable() const {
  return chosen_.empty() ? checkout_corpus().value_or(fs::current_path() / "corpus")
                         : fs::absolute(chosen_);
}

std::string Corpus::flaw() const {
  std::error_code error;
  if (chosen_.empty() || fs::is_directory(chosen_, error)) return "";
  return "--corpus names " + chosen_ +
         ", which is no folder, so no kept input ran. Create it, or " + "leave the option out";
}

std::vector<fs::path> Corpus::files(const fs::path& target, std::string_view kind) const {
  std::vector<fs::path> files;
  for (const fs::path& root : roots()) {
    std::ranges::copy(files_in(root / target / kind), std::back_inserter(files));
  }
  return files;
}

std::vector<std::string> Corpus::folders(const fs::path& folder) const {
  std::set<std::string> names;
  for (const fs::path& root : roots()) {
    for (const fs::path& below : folders_in(root / folder)) names.insert(below.filename());
  }
  return {names.begin(), names.end()};
}

std::vector<fs::path> Corpus::roots() const {
  std::error_code missing;
  if (fs::equivalent(writable(), shipped_corpus(), missing)) return {shipped_corpus()};
  return {shipped_corpus(), writable()};
}

}  // namespace quicvet::tool
