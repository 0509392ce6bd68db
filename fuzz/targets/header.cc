// A UDP payload parses, splits and writes back as the model says (RFC 8999, RFC 9000 section 17).
#include "props/rules/wire/header.h"

#include "fuzz/harness/target.h"
#include "fuzz/targets/inputs/explain.h"

namespace {

// The input is only a datagram, so its last byte also says how the receiver is set up.
quicvet::model::Receiver receiver_for(quicvet::Bytes datagram) {
  constexpr std::array<std::size_t, 8> kIdSizes{8, 0, 1, 4, 16, 20, 21, 255};
  const unsigned bits = datagram.empty() ? 0 : datagram.back();
  quicvet::model::Receiver receiver{kIdSizes[bits & 0x07], (bits & 0x08) == 0, (bits & 0x10) != 0};
  if (bits >= 0xe0) receiver.known_versions = 1;
  return receiver;
}

}  // namespace

QUICVET_TARGET(header)(Bytes datagram) {
  const model::Receiver receiver = receiver_for(datagram);
  require(rules::invariants_agree(datagram, receiver.short_dcid_size));
  require(rules::packet_agrees(datagram, receiver));
  require(rules::coalescing_agrees(datagram, receiver));
}

QUICVET_EXPLAIN(header)(Bytes datagram) {
  const model::Receiver receiver = receiver_for(datagram);
  return explain_receiver(receiver) + explain_packets(datagram, receiver);
}
