// A UDP payload goes through splitting, opening, frames and TLS messages, and into another version.
// An Initial that does not open is also taken as plaintext and sealed, so that any engine gets past
// the AEAD; a Retry is also given its right tag.
#include <numeric>

#include "fuzz/harness/target.h"
#include "fuzz/targets/inputs/explain.h"
#include "fuzz/targets/inputs/fields.h"
#include "props/rules/crypto/initials.h"
#include "props/rules/crypto/retry.h"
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

// One of the first four rows, as stored inputs have it. Every later row is tried as well.
const model::Version& version_to_convert_to(Bytes datagram) {
  return model::versions()[std::accumulate(datagram.begin(), datagram.end(), 0U) % 4];
}

void check(Bytes datagram) {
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
  require(rules::coalescing_agrees(datagram, {}));
  check(datagram);
  if (const Buffer authentic = made_authentic(datagram); !same_bytes(authentic, datagram)) {
    check(authentic);
  }
}

QUICVET_EXPLAIN(datagram)(Bytes datagram) {
  const Buffer authentic = made_authentic(datagram);
  return text(
      same_bytes(authentic, datagram) ? "" : "with its plaintext sealed or its tag made right:\n",
      explain_initials({authentic}, client_of(datagram)), "converted to ",
      version_to_convert_to(authentic).name, "\n");
}
