// QUIC's structures for the body of a property, written by the model. Most are valid; a few are
// just past a limit, so pass them to rules that take any bytes.
#pragma once

#include "props/rules/crypto/protection.h"
#include "props/tests/support/draw.h"

namespace quicvet::props::gen {

const model::Version& version();
// A version of the table, one that is reserved, 0, or any other.
std::uint32_t version_number();
Buffer version_list(std::size_t least, std::size_t most);
std::uint64_t varint_value();
std::size_t varint_size();

Buffer connection_id();  // Of up to 20 bytes.
// Of any kind, in plaintext form.
Buffer packet(Bytes dcid);
Buffer datagram();

Buffer frames();
Buffer version_information();
Buffer parameters(Role sender);
Buffer extensions(Role sender, const model::Version& version);
// `type` is that of a ClientHello, a ServerHello or EncryptedExtensions.
Buffer hello(std::uint8_t type, const model::Version& version);

// A packet that can be sealed, with the bytes that it has views of.
struct SealablePacket : rules::PacketCase {
  SealablePacket();
  SealablePacket(const SealablePacket&) = delete;
  SealablePacket& operator=(const SealablePacket&) = delete;

  Buffer dcid_bytes, scid_bytes, token_bytes, secret_bytes, payload_bytes;
};

}  // namespace quicvet::props::gen
