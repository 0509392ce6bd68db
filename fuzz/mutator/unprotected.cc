#include "fuzz/mutator/unprotected.h"

#include <algorithm>

#include "fuzz/mutator/packets.h"
#include "fuzz/mutator/parameters.h"
#include "lib/crypto/retry.h"

namespace quicvet::mutator {
namespace {

// Beyond version 1's limit too (RFC 8999 section 5.1).
void change_invariant_id(wire::LongHeader& header, Workbench& bench) {
  ConnectionId& id = bench.one_in(2) ? header.dcid : header.scid;
  id = bench.one_in(2) ? some_connection_id(bench)
                       : ConnectionId{bench.random_bytes(bench.one_of<std::size_t>({21, 64, 255}))};
}

Bytes tagged_retry(const VersionSpec& spec, ConnectionId original_dcid, const crypto::Retry& retry,
                   Workbench& bench) {
  return bench.written(
      [&](wire::Writer& writer) { crypto::write_retry(spec, original_dcid, retry, writer); });
}

ConnectionId original_dcid_of(const wire::Packet& retry, const Keyring& keyring, Workbench& bench) {
  for (std::size_t index = 0; index < keyring.dcid_count(); ++index) {
    if (crypto::verify_retry(retry, keyring.dcid(index))) return keyring.dcid(index);
  }
  return keyring.dcid(keyring.some_dcid_index(bench));
}

}  // namespace

Bytes mutate_version_negotiation(wire::LongHeader packet, Workbench& bench) {
  switch (bench.below(6)) {
    case 0: packet.first_byte = bench.byte() | wire::kHeaderFormBit; break;
    case 1: change_invariant_id(packet, bench); break;
    default: packet.rest = mutate_versions(packet.rest, bench);
  }
  return bench.encoded(packet);
}

Bytes mutate_retry(const wire::Packet& packet, const Keyring& keyring, Workbench& bench) {
  const ConnectionId original_dcid = original_dcid_of(packet, keyring, bench);
  const VersionSpec* spec = packet.spec;
  crypto::Retry retry{packet.dcid, packet.scid, packet.token, packet.first_byte,
                      (packet.first_byte & wire::kFixedBit) != 0};
  switch (bench.below(10)) {
    case 0: retry.unused_bits = bench.byte(); break;
    case 1: retry.fixed_bit = !retry.fixed_bit; break;
    case 2: retry.dcid = some_connection_id(bench); break;
    case 3: retry.scid = some_connection_id(bench); break;
    // A client must discard these two (RFC 9000 sections 17.2.5.1 and 17.2.5.2).
    case 4: retry.scid = original_dcid; break;
    case 5: retry.token = {}; break;
    case 6: spec = &bench.element_of(known_versions()); break;
    case 7: retry.token = bench.some_bytes(); break;
    default: retry.token = bench.changed_bytes(retry.token);
  }
  return tagged_retry(*spec, original_dcid, retry, bench);
}

Bytes make_answer(ConnectionId dcid, ConnectionId scid, const Keyring& keyring, Workbench& bench) {
  const VersionSpec& spec = bench.element_of(known_versions());
  if (bench.one_in(2)) {
    return bench.encoded(wire::LongHeader{wire::kHeaderFormBit | wire::kFixedBit,
                                          kNegotiationVersion, dcid, scid,
                                          versions_from(spec, bench)});
  }
  const ConnectionId original_dcid = keyring.dcid(keyring.some_dcid_index(bench));
  return tagged_retry(spec, original_dcid, {dcid, scid, bench.some_bytes()}, bench);
}

Bytes mutate_invariants(Bytes datagram, Workbench& bench) {
  auto header = wire::parse_long_header(datagram);
  if (!header) return bench.changed_bytes(datagram);
  // Token Length, Length and the packet number.
  const std::size_t lengths = std::min<std::size_t>(header->rest.size(), 8);
  switch (bench.below(5)) {
    case 0: header->first_byte = bench.byte() | wire::kHeaderFormBit; break;
    case 1: header->version = some_version(bench); break;
    case 2: change_invariant_id(*header, bench); break;
    case 3: header->rest = header->rest.first(bench.below(header->rest.size() + 1)); break;
    default:
      header->rest = bench.joined(
          {bench.changed_bytes(header->rest.first(lengths)), header->rest.subspan(lengths)});
  }
  return bench.encoded(*header);
}

}  // namespace quicvet::mutator
