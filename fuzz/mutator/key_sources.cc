#include "fuzz/mutator/key_sources.h"

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <memory>
#include <stdexcept>

#include "fuzz/mutator/plain_datagram.h"
#include "fuzz/support/key_log.h"
#include "fuzz/support/text_file.h"
#include "lib/wire/datagram.h"

namespace quicvet::mutator {
namespace {

constexpr std::size_t kMaxKeyLogSize = std::size_t{16} << 20;

Stream stream_of(const std::string& path) {
  return Stream([path, file = std::make_shared<std::ifstream>(path, std::ios::binary)](
                    MutableBytes space) {
    file->read(reinterpret_cast<char*>(space.data()), static_cast<std::streamsize>(space.size()));
    if (!file->is_open() || file->bad()) {
      throw std::invalid_argument("cannot read " + path + ": " + std::strerror(errno));
    }
    return static_cast<std::size_t>(file->gcount());
  });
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
  std::size_t place = 0;
  for (const std::string_view word : quicvet::split(list, ", \t\r\n")) {
    ++place;
    const auto id = from_typed_hex(word);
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
    const Buffer bytes = to_buffer(stream_of(path).take(wire::kMaxDatagramSize + 1));
    Generator gen(0, nullptr);
    PlainDatagram datagram = open_datagram(bytes, empty, gen);
    for (const PlainPacket* initial : datagram.plain(PacketType::initial)) {
      if (initial->keys.source != KeyChoice::Source::own_dcid) continue;
      keyring.add_original_dcid(initial->header.dcid.bytes);
      found = true;
    }
  }
  if (!found) throw std::invalid_argument("no file in " + folder + " is a client's first Initial");
}

void add_key_log(Keyring& keyring, const std::string& path) {
  Stream file = stream_of(path);
  bool found = false;
  const auto read = read_key_log(file, kMaxKeyLogSize, [&](const LoggedSecret& logged) {
    keyring.add_secret(logged.label->level, logged.secret);
    return found = true;
  });
  if (!read)
    throw std::invalid_argument(path + (found ? ": " : " holds no TLS 1.3 traffic secret: ") +
                                read.error());
  if (!found) throw std::invalid_argument(path + " holds no TLS 1.3 traffic secret");
}

void add_from_environment(Keyring& keyring) {
  add_from_variable(keyring, "QUICVET_MUTATOR_DCIDS", add_dcid_list);
  add_from_variable(keyring, "QUICVET_MUTATOR_SEEDS", add_seed_folder);
  add_from_variable(keyring, "QUICVET_MUTATOR_KEYLOG", add_key_log);
}

}  // namespace quicvet::mutator
