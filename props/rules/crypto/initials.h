// Rules for the Initial packets of a connection: opening them, the first flight, and conversion.
#pragma once

#include "lib/crypto/first_flight.h"
#include "props/model/frames.h"
#include "props/model/initials.h"
#include "props/rules/crypto/protection.h"

namespace quicvet::rules {

// Any bytes: each packet opens as in the model, as a client's under the first DCID, and so do
// the frames and TLS messages in those that open. Handshake packets are read in plaintext form.
Verdict datagram_agrees(Bytes datagram);

// Any bytes: they convert as in the model, and back to what they were.
Verdict conversion_agrees(Bytes datagram, const model::Version& to);

// One reader follows a sender of Initials like `first`, which can be sealed, through a late packet,
// a forgery, a change to `other` and a Retry.
Verdict reader_follows(const PacketCase& first, const model::Version& other);

// The library's first flight beside the model's.
class Flight {
 public:
  // Any bytes.
  Verdict add_datagram(Bytes datagram);
  // The ClientHello and its content are the model's.
  Verdict hello_agrees() const;

 private:
  model::Code add_to_model(Bytes datagram, std::size_t& count);

  model::Initials initials_;
  const model::Version* version_ = nullptr;
  model::Stream stream_;
  crypto::FirstFlight seen_;
};

}  // namespace quicvet::rules
