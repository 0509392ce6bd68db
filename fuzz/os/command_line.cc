#include "fuzz/os/command_line.h"

#include <algorithm>

#include "fuzz/os/error.h"
#include "fuzz/os/scan.h"
#include "props/rules/text.h"

namespace quicvet {

std::vector<std::string> split_words(std::string_view command, std::string_view option) {
  const auto is_one_of = [](char letter, std::string_view set) {
    return set.find(letter) != set.npos;
  };
  std::vector<std::string> words;
  bool in_word = false;
  char quote = 0;
  for (std::size_t at = 0; at < command.size(); ++at) {
    const char letter = command[at];
    const char next = at + 1 < command.size() ? command[at + 1] : '\0';
    const bool escapes = letter == '\\' && next != 0 &&
                         (quote == 0 || (quote == '"' && is_one_of(next, "\"\\$`\n")));
    if (escapes && next == '\n') {
      ++at;
      continue;
    }
    if (quote == 0 && is_one_of(letter, " \t\r\n")) {
      in_word = false;
      continue;
    }
    if (quote == 0 && is_one_of(letter, "|&;<>")) {
      throw CannotRun(text(option, " is run with no shell, so it cannot use ",
                           command.substr(at, 1), ". Quote that, or write sh -c \"...\""));
    }
    if (!in_word) words.emplace_back();
    in_word = true;
    if (escapes) {
      words.back() += command[++at];
    } else if (quote == 0 ? is_one_of(letter, "'\"") : letter == quote) {
      quote = quote == 0 ? letter : '\0';
    } else {
      words.back() += letter;
    }
  }
  if (quote != 0) throw CannotRun(text(option, " lacks a closing ", std::string(1, quote)));
  if (words.empty() || words.front().empty()) throw CannotRun(text(option, " names no program"));
  return words;
}

bool has_placeholder(const std::vector<std::string>& words, std::string_view name) {
  return std::ranges::any_of(
      words, [&](const std::string& word) { return contains(word, text("{", name, "}")); });
}

std::vector<std::string> fill_placeholders(std::vector<std::string> words,
                                           const std::map<std::string, std::string>& values) {
  for (std::string& word : words) {
    for (std::size_t at = 0; (at = word.find('{', at)) != word.npos;) {
      const std::size_t end = word.find('}', at);
      const auto value = values.find(word.substr(at + 1, end - at - 1));
      if (end == word.npos || value == values.end()) {
        ++at;
        continue;
      }
      word.replace(at, end + 1 - at, value->second);
      at += value->second.size();
    }
  }
  return words;
}

}  // namespace quicvet
