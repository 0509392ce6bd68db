// A handshake in which quicvet passes the TLS messages on in packets of its own, and changes those
// of one end. It redoes the signature and the Finished message, so TLS has no objection and only
// the receiver's checks of what was changed can end the handshake.
#pragma once

#include <functional>

#include "fuzz/check/subjects/ends/network.h"

namespace quicvet::check {

struct Tampering {
  Role sender;
  // Given each ClientHello, or EncryptedExtensions, and its transport parameters in the extension
  // of `spec`. Returns the message to send.
  std::function<Buffer(Bytes message, Bytes parameters, const VersionSpec& spec)> edit_message = {};
  std::function<void(PlaintextPacket&)> edit_packet = {};
  // Of that message and the rest at its level: the most in a packet, and whether in each the second
  // half comes first.
  std::size_t piece = 900;
  bool reverses = false;
};

// Goes on until the receiver has had all of the sender's handshake, or has ended it. False if the
// exchange says nothing of the receiver.
bool play_tampered(Network& network, const Tampering& tampering);

}  // namespace quicvet::check
