// What anyone on the path can do with Initial packets: read them, change them, seal them again.
#pragma once

#include <list>

#include "lib/crypto/initial_reader.h"
#include "lib/wire/crypto_stream.h"
#include "props/simulation/transcript.h"

namespace quicvet::simulation {

// New bytes for a stretch of the client's CRYPTO stream.
struct Patch {
  std::size_t offset = 0;
  Buffer bytes;
};

class Interceptor {
 public:
  explicit Interceptor(VersionTable table) : table_(table) {}

  // Adds the CRYPTO data of the Initials to `stream`, if there is one.
  SeenDatagram read(Buffer bytes, Role sender, wire::CryptoStream* stream = nullptr);

  // The datagram with the Initials that open in `version`, if given, and with `patch` applied. A
  // version that the table lacks is only written over the old one.
  Buffer reseal(Bytes datagram, Role sender, std::optional<Version> version,
                const Patch& patch = {});

 private:
  struct Readers {
    crypto::InitialReader client;
    crypto::InitialReader server;
  };
  struct Opened {
    crypto::OpenedPacket packet;
    crypto::InitialReader* reader;
  };

  std::optional<Opened> open(const wire::Packet& packet, Role sender);

  VersionTable table_;
  std::list<Readers> readers_;  // For each DCID that a client took keys from, newest first.
  Buffer scratch_;
};

struct HelloInformation {
  std::optional<Buffer> sent;
  std::optional<Buffer> edited;
  Patch patch;  // Turns the one into the other.
  bool lacks_extension = false;
};

// version_information in the ClientHello that `stream` starts with; nothing until that is whole.
std::optional<HelloInformation> edit_information(Bytes stream, const VersionSpec& spec,
                                                 Profile profile, const Edit& edit);

}  // namespace quicvet::simulation
