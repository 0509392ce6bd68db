// The TLS message that a datagram's CRYPTO frames spell, taken out, changed and put back.
#pragma once

#include "fuzz/mutator/draft.h"
#include "fuzz/mutator/lists.h"
#include "lib/wire/tls.h"

namespace quicvet::mutator {

struct Hello {
  std::variant<wire::ClientHello, wire::ServerHello, wire::EncryptedExtensions> message;
  Bytes following;  // The rest of the stream.
  PacketType level;
  const VersionSpec* spec;

  Bytes& extensions();
  // Gives each extension that carries transport parameters to `edit`. Says whether there was one.
  bool edit_parameters(Workbench& bench, const std::function<void(wire::Extension&)>& edit);
};

// The first message of a level, if the datagram holds all of it and it parses.
std::optional<Hello> read_hello(Draft& draft, PacketType level, Workbench& bench);
// Replaces the level's CRYPTO frames, and mends every length around the message.
void write_hello(Draft& draft, const Hello& hello, Workbench& bench);

// A hello that fits the header of this Initial.
Hello make_hello(const PlainPacket& initial, Workbench& bench);

// These say whether the datagram had anything for them to change.
bool mutate_hello(Draft& draft, Workbench& bench);
// Takes an extension or a transport parameter from `donor`.
bool cross_hellos(Draft& draft, Draft& donor, Workbench& bench);

}  // namespace quicvet::mutator
