// Text for a terminal. Results go to standard output, everything else to standard error.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "fuzz/support/text_file.h"

namespace quicvet {

// Valid UTF-8 in which control characters (but for newline and tab), marks that reorder text and
// bytes that are no UTF-8 stand as \xNN.
std::string printable(std::string_view text);

// `word` as one word of a shell command, quoted only where that is needed.
std::string shell_word(std::string_view word);

// "1 input", "2 inputs".
std::string counted(std::size_t count, std::string_view noun);

// "1,234,567".
std::string grouped(std::uint64_t number);

// `text` without the sequences that colour a terminal or move its cursor.
std::string without_escapes(std::string_view text);

// Rows as lines of aligned columns. `alignment` has an 'l' or an 'r' for each column.
std::string table(const std::vector<std::vector<std::string>>& rows, std::string_view alignment);

// Writes printable(text) to standard output.
void print(std::string_view text);
// Throws CannotRun if some result could not be written.
void flush_results();
// Writes one line of progress, warning or error to standard error, after "quicvet: ".
void tell(std::string_view message);
// The same, but once only, and kept for the run's report. Any thread may call it.
void warn(const std::string& message);
std::vector<std::string> warnings();

// The one of `candidates` that takes the fewest edits to reach from `word`.
std::string nearest(std::string_view word, const std::vector<std::string>& candidates);
// "a, b, c".
std::string comma_separated(const std::vector<std::string>& words);

// Progress on standard error: one line that is written over on a terminal, plain lines elsewhere.
class StatusLine {
 public:
  StatusLine();
  // How often it is worth showing.
  std::chrono::milliseconds interval() const;
  void show(std::string_view status) const;
  // Makes room for other output.
  void clear() const;

 private:
  bool on_terminal_;
};

}  // namespace quicvet
