// The TLS message that a datagram's CRYPTO frames spell, taken out, changed and put back.
#pragma once

#include "fuzz/mutator/lists.h"
#include "fuzz/mutator/plain_datagram.h"
#include "lib/wire/tls.h"

namespace quicvet::mutator {

struct Hello {
  std::variant<wire::ClientHello, wire::ServerHello, wire::EncryptedExtensions> message;
  Bytes following;  // The rest of the stream.
  PacketType level;
  const VersionSpec* spec;

  Bytes& extensions();
  // Gives each extension that carries transport parameters to `edit`. Says whether there was one.
  bool edit_parameters(Generator& gen, const std::function<void(wire::Extension&)>& edit);
};

// The first message of a level, if the datagram holds all of it and it parses.
std::optional<Hello> read_hello(PlainDatagram& datagram, PacketType level, Generator& gen);
// Replaces the level's CRYPTO frames, and mends every length around the message.
void write_hello(PlainDatagram& datagram, const Hello& hello, Generator& gen);

// A hello that fits the header of this Initial.
Hello make_hello(const PlainPacket& initial, Generator& gen);

// These say whether the datagram had anything for them to change.
bool mutate_hello(PlainDatagram& datagram, Generator& gen);
// Takes an extension or a transport parameter from `donor`.
bool cross_hellos(PlainDatagram& datagram, PlainDatagram& donor, Generator& gen);

}  // namespace quicvet::mutator
