// What the mutator's tests share. They reach it through its C interface alone.
#pragma once

#include <gmock/gmock.h>
#include <quicvet/mutator.h>

#include <filesystem>
#include <fstream>
#include <iterator>
#include <memory>

#include "lib/crypto/protection.h"
#include "lib/wire/datagram.h"
#include "props/rules/text.h"

namespace quicvet::mutator_test {

inline const std::filesystem::path kData = QUICVET_SOURCE_DIR "/fuzz/mutator/tests/data";

inline Buffer read(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  EXPECT_TRUE(file.is_open()) << path;
  const std::string content(std::istreambuf_iterator<char>(file), {});
  return {content.begin(), content.end()};
}

inline Buffer datagram(const std::string& name) {
  return read(kData / "datagrams" / (name + ".bin"));
}

inline std::vector<Buffer> all_datagrams() {
  std::vector<Buffer> all;
  for (const auto& file : std::filesystem::directory_iterator(kData / "datagrams")) {
    all.push_back(read(file));
  }
  std::sort(all.begin(), all.end());
  return all;
}

inline bool holds(Bytes whole, Bytes part) {
  return std::search(whole.begin(), whole.end(), part.begin(), part.end()) != whole.end();
}

// A file that is removed with this object.
class ScratchFile {
 public:
  explicit ScratchFile(const std::string& content)
      : path_(testing::TempDir() + "quicvet-mutator-XXXXXX") {
    close(mkstemp(path_.data()));
    std::ofstream(path_, std::ios::binary) << content;
  }
  ScratchFile(const ScratchFile&) = delete;
  ~ScratchFile() { std::remove(path_.c_str()); }

  const char* path() const { return path_.c_str(); }

 private:
  std::string path_;
};

class Mutator {
 public:
  quicvet_mutator* get() const { return mutator_.get(); }
  std::string error() const { return quicvet_mutator_error(get()); }

  // The block has no spare byte, so that ASan sees a write past it.
  Buffer mutate(const Buffer& input, std::uint64_t seed, std::size_t max_size = 4096) const {
    Buffer data(std::max(input.size(), max_size));
    std::copy(input.begin(), input.end(), data.begin());
    data.resize(quicvet_mutator_mutate(get(), data.data(), input.size(), max_size, seed));
    return data;
  }

  Buffer cross(const Buffer& first, const Buffer& second, std::uint64_t seed,
               std::size_t max_size = 4096) const {
    Buffer out(max_size);
    out.resize(quicvet_mutator_crossover(get(), first.data(), first.size(), second.data(),
                                         second.size(), out.data(), max_size, seed));
    return out;
  }

  // The outputs for seeds 0 to `count` - 1.
  std::vector<Buffer> outputs(const Buffer& input, std::size_t count) const {
    std::vector<Buffer> all;
    while (all.size() < count) all.push_back(mutate(input, all.size()));
    return all;
  }

 private:
  std::unique_ptr<quicvet_mutator, decltype(&quicvet_mutator_free)> mutator_{quicvet_mutator_new(),
                                                                             quicvet_mutator_free};
};

inline std::vector<wire::Packet> packets_of(Bytes datagram, std::size_t short_dcid_size = 0) {
  std::vector<wire::Packet> packets;
  wire::DatagramReader reader(datagram, {.short_dcid_size = short_dcid_size}, wire::OtherIds::keep);
  while (const auto packet = reader.next()) packets.push_back(*packet);
  return packets;
}

struct Plaintext {
  wire::PlainHeader header;  // Its views are of the datagram.
  Buffer payload;
};

inline std::optional<Plaintext> open_with(const crypto::KeyMaterial& material,
                                          const wire::Packet& packet,
                                          std::optional<PacketNumber> largest = {}) {
  crypto::PacketKeys keys(material);
  Buffer scratch(packet.bytes.size());
  const auto opened = crypto::decrypt(keys, packet, largest, scratch);
  if (!opened) return std::nullopt;
  return Plaintext{opened->header, to_buffer(opened->payload)};
}

// As a server that has seen nothing of the connection opens it.
inline std::optional<Plaintext> open_first_initial(const wire::Packet& packet) {
  if (packet.type != PacketType::initial) return std::nullopt;
  return open_with(crypto::initial_keys(*packet.spec, packet.dcid, Role::client), packet);
}

}  // namespace quicvet::mutator_test
