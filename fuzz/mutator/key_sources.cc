#include "fuzz/mutator/key_sources.h"

#include <openssl/crypto.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>

#include "fuzz/mutator/draft.h"
#include "lib/wire/datagram.h"

namespace quicvet::mutator {
namespace {

constexpr std::size_t kMaxKeyLogSize = std::size_t{16} << 20;

// At most `limit` + 1 bytes, so that the caller sees a file that is too large.
Buffer read_start(const std::string& path, std::size_t limit) {
  std::ifstream file(path, std::ios::binary);
  Buffer content;
  for (char byte = 0; content.size() <= limit && file.get(byte);) {
    content.push_back(static_cast<std::uint8_t>(byte));
  }
  if (!file.is_open() || file.bad()) {
    throw std::invalid_argument("cannot read " + path + ": " + std::strerror(errno));
  }
  return content;
}

std::optional<Buffer> parse_hex(std::string digits) {
  if (digits.starts_with("0x") || digits.starts_with("0X")) digits.erase(0, 2);
  std::erase(digits, ':');
  if (digits.size() % 2 != 0) return std::nullopt;
  Buffer bytes(digits.size() / 2);
  for (std::size_t index = 0; index < digits.size(); ++index) {
    const int digit = OPENSSL_hexchar2int(static_cast<unsigned char>(digits[index]));
    if (digit < 0) return std::nullopt;
    bytes[index / 2] = static_cast<std::uint8_t>(bytes[index / 2] * 16 + digit);
  }
  return bytes;
}

// A key log is ASCII. Without its zeros and marks, UTF-16 or UTF-32 reads the same.
std::string upper_case_ascii(Bytes file) {
  std::string text;
  for (const std::uint8_t byte : file) {
    if (byte == '\r' || byte == '\n') {
      text += '\n';
    } else if (byte >= 'a' && byte <= 'z') {
      text += static_cast<char>(byte - 'a' + 'A');
    } else if (byte != 0) {
      text += byte > ' ' && byte < 0x7f && byte != '"' ? static_cast<char>(byte) : ' ';
    }
  }
  return text;
}

std::optional<PacketType> level_of_label(std::string_view label) {
  if (label.ends_with("_EARLY_TRAFFIC_SECRET")) return PacketType::zero_rtt;
  if (label.ends_with("_HANDSHAKE_TRAFFIC_SECRET")) return PacketType::handshake;
  if (label.ends_with("_TRAFFIC_SECRET_0")) return PacketType::one_rtt;
  return std::nullopt;
}

// Passes over comments, other labels and a line that is cut short.
bool add_key_log_line(Keyring& keyring, const std::string& line) {
  std::string label;
  std::string client_random;
  std::string digits;
  std::istringstream(line.substr(0, line.find('#'))) >> label >> client_random >> digits;
  const auto level = level_of_label(label);
  const auto secret = parse_hex(digits);
  if (!level || !secret || (secret->size() != 32 && secret->size() != 48)) return false;
  keyring.add_secret(*level, *secret);
  return true;
}

std::vector<std::string> sorted_files_in(const std::string& folder) {
  std::error_code error;
  std::vector<std::string> paths;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder, error)) {
    if (entry.is_regular_file()) paths.push_back(entry.path().string());
  }
  if (error) throw std::invalid_argument("cannot read " + folder + ": " + error.message());
  std::sort(paths.begin(), paths.end());
  return paths;
}

void add_from_variable(Keyring& keyring, const std::string& name,
                       void (*add)(Keyring&, const std::string&)) {
  const char* const value = std::getenv(name.c_str());
  if (value == nullptr || *value == '\0') return;
  try {
    add(keyring, value);
  } catch (const std::exception& failure) {
    throw std::invalid_argument(name + ": " + failure.what());
  }
}

}  // namespace

void add_dcid_list(Keyring& keyring, const std::string& list) {
  std::string spaced = list;
  std::replace(spaced.begin(), spaced.end(), ',', ' ');
  std::istringstream words(spaced);
  std::string word;
  for (std::size_t place = 1; words >> word; ++place) {
    const auto id = parse_hex(word);
    if (!id) {
      throw std::invalid_argument("ID " + std::to_string(place) + " is not pairs of hex digits");
    }
    keyring.add_original_dcid(*id);
  }
}

void add_seed_folder(Keyring& keyring, const std::string& folder) {
  Keyring empty;
  bool found = false;
  for (const std::string& path : sorted_files_in(folder)) {
    const Buffer datagram = read_start(path, wire::kMaxDatagramSize);
    Workbench bench(0, nullptr);
    Draft draft = open_datagram(datagram, empty, bench);
    for (const PlainPacket* initial : draft.plain(PacketType::initial)) {
      if (initial->keys.source != KeyChoice::Source::own_dcid) continue;
      keyring.add_original_dcid(initial->header.dcid.bytes);
      found = true;
    }
  }
  if (!found) throw std::invalid_argument("no file in " + folder + " is a client's first Initial");
}

void add_key_log(Keyring& keyring, const std::string& path) {
  const Buffer file = read_start(path, kMaxKeyLogSize);
  if (file.size() > kMaxKeyLogSize) throw std::invalid_argument(path + " is larger than 16 MiB");
  std::istringstream lines(upper_case_ascii(file));
  bool found = false;
  for (std::string line; std::getline(lines, line);) found |= add_key_log_line(keyring, line);
  if (!found) throw std::invalid_argument(path + " holds no TLS 1.3 traffic secret");
}

void add_from_environment(Keyring& keyring) {
  add_from_variable(keyring, "QUICVET_MUTATOR_DCIDS", add_dcid_list);
  add_from_variable(keyring, "QUICVET_MUTATOR_SEEDS", add_seed_folder);
  add_from_variable(keyring, "QUICVET_MUTATOR_KEYLOG", add_key_log);
}

}  // namespace quicvet::mutator
