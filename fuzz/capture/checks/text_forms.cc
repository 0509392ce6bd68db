#include "fuzz/capture/checks/text_forms.h"

#include <algorithm>

#include "props/rules/text.h"

namespace quicvet::capture {
namespace {

std::string hex_groups(Bytes bytes, std::size_t group, std::string_view before,
                       std::string_view after) {
  std::string line;
  for (std::size_t at = 0; at < bytes.size(); at += group) {
    line += text(before, to_hex(bytes.subspan(at, std::min(group, bytes.size() - at))), after);
  }
  return line;
}

std::string with_characters(std::string line, std::size_t column, Bytes row) {
  line.resize(column, ' ');
  for (const std::uint8_t byte : row)
    line += byte >= 0x20 && byte < 0x7f ? static_cast<char>(byte) : '.';
  return line;
}

std::string hex_row(Bytes row, std::size_t offset, HexForm form) {
  switch (form) {
    case HexForm::colons: return hex_groups(row, 1, "", ":");
    case HexForm::c_array: return text(hex_groups(row, 1, "0x", ", "), "/* ", offset, " */");
    case HexForm::escapes: return text("\"", hex_groups(row, 1, "\\x", ""), "\" \\");
    case HexForm::wireshark:
      return with_characters(hex_number(offset, 4).substr(2) + "  " + hex_groups(row, 1, " ", ""),
                             57, row);
    case HexForm::xxd:
      return with_characters(hex_number(offset, 8).substr(2) + ":" + hex_groups(row, 2, " ", ""),
                             51, row);
    default: return hex_groups(row, 8, " ", "");
  }
}

}  // namespace

std::string write_hex(Bytes bytes, HexForm form) {
  if (form == HexForm::stream) return to_hex(bytes);
  if (form == HexForm::log)
    return text("12:00:01 DEBUG recv len=", bytes.size(), " data=", to_hex(bytes), "\n");
  std::string lines;
  for (std::size_t at = 0; at < bytes.size(); at += 16) {
    lines +=
        hex_row(bytes.subspan(at, std::min<std::size_t>(16, bytes.size() - at)), at, form) + "\n";
  }
  if (form != HexForm::c_array) return lines;
  return text("static const unsigned char pkt1[", bytes.size(), "] = {\n", lines, "};\n");
}

Buffer as_utf16(std::string_view text, bool big_endian) {
  Buffer file;
  const auto add = [&](std::uint8_t high, std::uint8_t low) {
    file.insert(file.end(), {big_endian ? high : low, big_endian ? low : high});
  };
  add(0xfe, 0xff);
  for (const char c : text) {
    if (c == '\n') add(0, '\r');
    add(0, static_cast<std::uint8_t>(c));
  }
  return file;
}

}  // namespace quicvet::capture
