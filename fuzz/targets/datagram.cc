// A UDP payload goes through splitting, opening, frames and TLS messages, and into another version.
// An Initial that does not open is also taken as plaintext and sealed, so that any engine gets past
// the AEAD; a Retry is also given its right tag. Any other bytes also follow a sound Initial.
#include <numeric>

#include "fuzz/harness/target.h"
#include "fuzz/targets/inputs/explain.h"
#include "fuzz/targets/inputs/fields.h"
#include "props/rules/crypto/initials.h"
#include "props/rules/crypto/retry.h"
#include "props/rules/negotiation/first_datagram.h"
#include "props/rules/wire/header.h"

namespace quicvet::fuzz {
namespace {

constexpr std::size_t kLargestDatagram = 65527;

model::Initials client_of(Bytes datagram) {
  const auto header = model::long_header(datagram);
  return {.key_dcid = header ? to_buffer(header->dcid) : Buffer{}};
}

Buffer made_authentic(Bytes datagram) {
  const auto first = model::first_packet(datagram);
  if (first && first->kind == model::Kind::retry) {
    Buffer retry = to_buffer(datagram.first(first->body_offset()));
    model::put(retry, model::retry_tag(*first->version, kSampleDcid, retry));
    return retry;
  }
  model::Initials client = client_of(datagram);
  return model::with_initials_sealed(datagram, client);
}

// With the DCID of the bytes, where they have one, so that they can be a packet of its connection.
Buffer after_sound_initial(Bytes bytes) {
  const auto next = model::long_header(bytes);
  const Bytes dcid = next && next->dcid.size() <= 20 ? next->dcid : Bytes(kSampleDcid);
  const model::Header header{.version = &model::versions()[bytes.size() % 2], .dcid = dcid};
  constexpr std::array<std::uint8_t, 1> kPing{0x01};
  Buffer datagram = model::protect(model::initial_keys(*header.version, dcid, true),
                                   model::header_bytes(header, kPing.size()), 0, kPing);
  model::put(datagram, bytes.first(std::min(bytes.size(), kLargestDatagram - datagram.size())));
  return datagram;
}

// One of the first four rows, as stored inputs have it. Every later row is tried as well.
const model::Version& version_to_convert_to(Bytes datagram) {
  return model::versions()[std::accumulate(datagram.begin(), datagram.end(), 0U) % 4];
}

void check(Bytes datagram) {
  require(rules::coalescing_agrees(datagram, {}));
  require(rules::first_datagram_is_screened(datagram));
  require(rules::retry_is_judged(datagram, kSampleDcid));
  require(rules::datagram_agrees(datagram));
  require(rules::conversion_agrees(datagram, version_to_convert_to(datagram)));
  for (const model::Version& later : model::versions().subspan(4)) {
    require(rules::conversion_agrees(datagram, later));
  }
}

}  // namespace
}  // namespace quicvet::fuzz

QUICVET_TARGET(datagram)(Bytes datagram) {
  if (datagram.size() > kLargestDatagram) return;
  check(datagram);
  if (const Buffer authentic = made_authentic(datagram); !same_bytes(authentic, datagram)) {
    check(authentic);
  }
  if (const auto first = model::first_packet(datagram);
      !first || first->kind != model::Kind::initial) {
    check(after_sound_initial(datagram));
  }
}

QUICVET_EXPLAIN(datagram)(Bytes datagram) {
  const Buffer authentic = made_authentic(datagram);
  return text(
      same_bytes(authentic, datagram) ? "" : "with its plaintext sealed or its tag made right:\n",
      explain_initials({authentic}, client_of(datagram)), "converted to ",
      version_to_convert_to(authentic).name, "\n");
}
