#include "fuzz/mutator/unprotected.h"

#include <algorithm>

#include "fuzz/mutator/packets.h"
#include "fuzz/mutator/parameters.h"
#include "lib/crypto/retry.h"

namespace quicvet::mutator {
namespace {

// Beyond version 1's limit too (RFC 8999 section 5.1).
void change_invariant_id(wire::LongHeader& header, Generator& gen) {
  ConnectionId& id = gen.one_in(2) ? header.dcid : header.scid;
  id = gen.one_in(2) ? some_connection_id(gen)
                     : ConnectionId{gen.random_bytes(gen.one_of<std::size_t>({21, 64, 255}))};
}

Bytes tagged_retry(const VersionSpec& spec, ConnectionId original_dcid, const crypto::Retry& retry,
                   Generator& gen) {
  return gen.written(
      [&](wire::Writer& writer) { crypto::write_retry(spec, original_dcid, retry, writer); });
}

ConnectionId original_dcid_of(const wire::Packet& retry, const Keyring& keyring, Generator& gen) {
  for (std::size_t index = 0; index < keyring.dcid_count(); ++index) {
    if (crypto::verify_retry(retry, keyring.dcid(index))) return keyring.dcid(index);
  }
  return keyring.dcid(keyring.some_dcid_index(gen));
}

}  // namespace

Bytes mutate_version_negotiation(wire::LongHeader packet, Generator& gen) {
  switch (gen.below(6)) {
    case 0: packet.first_byte = gen.byte() | wire::kHeaderFormBit; break;
    case 1: change_invariant_id(packet, gen); break;
    default: packet.rest = mutate_versions(packet.rest, gen);
  }
  return gen.encoded(packet);
}

Bytes mutate_retry(const wire::Packet& packet, const Keyring& keyring, Generator& gen) {
  const ConnectionId original_dcid = original_dcid_of(packet, keyring, gen);
  const VersionSpec* spec = packet.spec;
  crypto::Retry retry{packet.dcid, packet.scid, packet.token, packet.first_byte,
                      (packet.first_byte & wire::kFixedBit) != 0};
  switch (gen.below(10)) {
    case 0: retry.unused_bits = gen.byte(); break;
    case 1: retry.fixed_bit = !retry.fixed_bit; break;
    case 2: retry.dcid = some_connection_id(gen); break;
    case 3: retry.scid = some_connection_id(gen); break;
    // A client must discard these two (RFC 9000 sections 17.2.5.1 and 17.2.5.2).
    case 4: retry.scid = original_dcid; break;
    case 5: retry.token = {}; break;
    case 6: spec = &gen.element_of(known_versions()); break;
    case 7: retry.token = gen.some_bytes(); break;
    default: retry.token = gen.changed_bytes(retry.token);
  }
  return tagged_retry(*spec, original_dcid, retry, gen);
}

Bytes make_answer(ConnectionId dcid, ConnectionId scid, const Keyring& keyring, Generator& gen) {
  const VersionSpec& spec = gen.element_of(known_versions());
  if (gen.one_in(2)) {
    return gen.encoded(wire::LongHeader{wire::kHeaderFormBit | wire::kFixedBit, kNegotiationVersion,
                                        dcid, scid, versions_from(spec, gen)});
  }
  const ConnectionId original_dcid = keyring.dcid(keyring.some_dcid_index(gen));
  return tagged_retry(spec, original_dcid, {dcid, scid, gen.some_bytes()}, gen);
}

Bytes mutate_invariants(Bytes datagram, Generator& gen) {
  auto header = wire::parse_long_header(datagram);
  if (!header) return gen.changed_bytes(datagram);
  // Token Length, Length and the packet number.
  const std::size_t lengths = std::min<std::size_t>(header->rest.size(), 8);
  switch (gen.below(5)) {
    case 0: header->first_byte = gen.byte() | wire::kHeaderFormBit; break;
    case 1: header->version = some_version(gen); break;
    case 2: change_invariant_id(*header, gen); break;
    case 3: header->rest = header->rest.first(gen.below(header->rest.size() + 1)); break;
    default:
      header->rest = gen.joined(
          {gen.changed_bytes(header->rest.first(lengths)), header->rest.subspan(lengths)});
  }
  return gen.encoded(*header);
}

}  // namespace quicvet::mutator
