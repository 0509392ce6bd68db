#include "fuzz/tool/support/options.h"

#include <charconv>

#include "fuzz/os/error.h"
#include "props/rules/text.h"

namespace quicvet::tool {

Seconds parse_time(std::string_view value, std::string_view option) {
  constexpr double kYear = 365 * 24 * 3600;
  double count = 0;
  const char* const end = value.data() + value.size();
  const auto [rest, error] = std::from_chars(value.data(), end, count, std::chars_format::fixed);
  const std::string_view unit(rest, end);
  const double scale = unit.empty() || unit == "s" ? 1 : unit == "m" ? 60 : unit == "h" ? 3600 : 0;
  const double seconds = count * scale;
  if (error == std::errc() && seconds > 0 && seconds <= kYear) return Seconds(seconds);
  throw CannotRun(text(option,
                       " takes a time above 0 and up to a year, such as 60, 90s, 10m or 2h, ",
                       "not '", value, "'"));
}

std::uint64_t parse_number(std::string_view value, std::string_view option, std::uint64_t least,
                           std::uint64_t most) {
  std::uint64_t number = 0;
  const char* const end = value.data() + value.size();
  const auto [rest, error] = std::from_chars(value.data(), end, number);
  if (error == std::errc() && rest == end && number >= least && number <= most) return number;
  throw CannotRun(
      text(option, " takes a whole number from ", least, " to ", most, ", not '", value, "'"));
}

}  // namespace quicvet::tool
