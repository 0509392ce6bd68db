// A command that the user gives as one argument. No shell runs it.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace quicvet {

// Splits at white space, and honours quotes and backslashes as a shell does; nothing is expanded.
// Throws CannotRun, naming `option`, for no word, an open quote, or an unquoted operator such as |.
std::vector<std::string> split_words(std::string_view command, std::string_view option);

// Whether a word holds `{name}`.
bool has_placeholder(const std::vector<std::string>& words, std::string_view name);

// Replaces each `{name}` that `values` has. Other braces stay, and a value never splits its word.
std::vector<std::string> fill_placeholders(std::vector<std::string> words,
                                           const std::map<std::string, std::string>& values);

}  // namespace quicvet
