#include "fuzz/check/cases/forgeries.h"

#include "lib/crypto/retry.h"

namespace quicvet::check {

Buffer forge(const ForgedVersionNegotiation& forged, wire::LongHeader question,
             const EndConfig& client) {
  using enum ForgedVersionNegotiation::Flaw;
  constexpr Version kUnknownVersion{0x12345678};
  std::vector<Version> list(forged.reserved_versions, Version{0x5a6a7a8a});
  list.push_back(kUnknownVersion);
  for (const Version own : client.versions) {
    const bool is_new = own != question.version && own != client.original;
    if (forged.lists_supported && forged.flaw != after_initial && is_new) list.back() = own;
  }
  const Buffer stranger = counting(8, 0xe0);
  if (forged.flaw == empty_list) list.clear();
  if (forged.flaw == lists_original) list.push_back(client.original);
  if (forged.flaw == wrong_source_id) question.dcid = {stranger};
  if (forged.flaw == wrong_destination_id) question.scid = {stranger};
  Buffer rest = version_bytes(list);
  if (forged.flaw == cut_list) rest.push_back(0);
  return wire::encode(wire::LongHeader{static_cast<std::uint8_t>(forged.unused_bits | 0x80),
                                       kNegotiationVersion, question.scid, question.dcid, rest})
      .value();
}

Buffer forge(const ForgedRetry& forged, const Capabilities& client, const PlaintextPacket& hello,
             Bytes server_id) {
  using enum ForgedRetry::Flaw;
  const Buffer id = forged.flaw == same_id ? hello.dcid : counting(forged.id_size, 0x90);
  const bool has_token = forged.flaw != no_token && forged.flaw != cut_short;
  const Buffer token = counting(has_token ? forged.token_size : 0, 0x70);
  const VersionSpec& spec = forged.flaw == other_version
                                ? client.other_version(*hello.spec, forged.other_version)
                                : *hello.spec;
  const Bytes covered =
      forged.flaw == after_initial && forged.tag_covers_server_id ? server_id : Bytes(hello.dcid);
  Buffer packet = written([&](wire::Writer& writer) {
    crypto::write_retry(spec, {covered}, {{hello.scid}, {id}, token, forged.unused_bits}, writer)
        .value();
  });
  if (forged.flaw == cut_short) packet.pop_back();
  return forged.flaw == wrong_tag ? with_wrong_tag(packet) : packet;
}

}  // namespace quicvet::check
