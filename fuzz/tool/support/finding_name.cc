#include "fuzz/tool/support/finding_name.h"

#include "fuzz/os/scan.h"

namespace quicvet::tool {

std::string short_name(const fs::path& input) {
  // An input's file is named for its rule, and ends with a hash of its content.
  const std::string file = input.filename();
  std::string label = file.substr(0, file.rfind('-'));
  if (label.starts_with("stack.")) label = after(label, ".");
  return label + "-" + content_name(as_bytes(input.native())).substr(0, 6);
}

std::vector<fs::path> findings_named(std::string_view start, const fs::path& out,
                                     const fs::path& folder) {
  std::vector<fs::path> inputs;
  for (const fs::path& file : files_in(out / "findings" / folder)) {
    // A log or a capture has the name of its input, and then an extension.
    const std::string name = file.filename();
    const bool is_input = name.find('.', name.rfind('-')) == std::string::npos;
    if (is_input && short_name(file.lexically_relative(out)).starts_with(start)) {
      inputs.push_back(file);
    }
  }
  return inputs;
}

}  // namespace quicvet::tool
