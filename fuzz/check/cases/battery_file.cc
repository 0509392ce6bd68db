#include "fuzz/check/cases/battery_file.h"

#include <fstream>

#include "props/rules/text.h"

namespace quicvet::check {

// A line of hex for each case.
bool write_battery(const char* path, const Battery& battery) {
  std::ofstream file(path);
  for (const Buffer& input : battery) file << to_hex(input) << '\n';
  return file.flush().good();
}

Battery read_battery(const char* path) {
  Battery battery;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);)
    battery.push_back(from_hex(line).value_or(Buffer()));
  return battery;
}

}  // namespace quicvet::check
