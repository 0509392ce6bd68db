// A packet that is built from the input seals as in the model and opens again; then it goes through
// one more trial (RFC 9001 section 5, RFC 9369 section 3).
#include "fuzz/targets/inputs/protected_packet.h"

#include "fuzz/harness/target.h"
#include "props/rules/crypto/initials.h"
#include "props/rules/crypto/limits.h"
#include "props/rules/crypto/retry.h"
#include "props/rules/wire/integers.h"

namespace quicvet::fuzz {
namespace {

rules::Verdict numbers_agree(const rules::PacketCase& packet, std::uint16_t argument) {
  const model::Header& header = packet.header;
  QUICVET_CHECK(rules::packet_number_window_agrees(header.number, header.number_size));
  QUICVET_CHECK(rules::packet_number_size_suffices(header.number, packet.largest_received));
  const std::uint64_t power = std::uint64_t{1} << (argument / 16 % 64);
  for (const std::uint64_t value : {header.number, power - 1, power}) {
    QUICVET_CHECK(rules::varint_agrees(value, static_cast<std::uint8_t>(argument % 16)));
  }
  return {};
}

// The Retry that answers the packet: the payload is its token, and the token its DCID.
rules::RetryCase retry_for(const rules::PacketCase& packet) {
  const model::Header& header = packet.header;
  const Bytes dcid = header.token.first(std::min<std::size_t>(header.token.size(), 21));
  return {header.version,
          header.dcid,
          {{dcid},
           {header.scid},
           packet.payload,
           static_cast<std::uint8_t>(header.number),
           header.fixed_bit}};
}

rules::Verdict run_trial(const ProtectedPacketInput& given, const rules::KeyedPacket& keyed) {
  const rules::PacketCase& packet = given.packet;
  const model::Version& other = *given.other_version;
  if (given.trial == Trial::retry)
    return rules::retry_agrees(retry_for(packet), other, given.argument);
  if (!packet.can_be_sealed()) return {};
  switch (given.trial) {
    case Trial::changed_bit: return rules::changed_bit_is_rejected(keyed, given.argument);
    case Trial::other_version: return rules::equivalent_in(keyed, other);
    case Trial::numbers: return numbers_agree(packet, given.argument);
    case Trial::room: return rules::room_is_respected(keyed, given.argument);
    case Trial::ciphers:
      return rules::ciphers_agree(packet.key_source(), model::kSuites[given.argument % 4],
                                  packet.header.number, packet.header.dcid, packet.payload);
    case Trial::secrets: return rules::secrets_agree(packet.key_source());
    case Trial::reader: return rules::reader_follows(packet, other);
    default: return rules::limit_is_kept(given.argument, packet);
  }
}

}  // namespace
}  // namespace quicvet::fuzz

QUICVET_TARGET(protected_packet)(Bytes input) {
  const ProtectedPacketInput given(input);
  if (given.reserved) return;
  const rules::KeyedPacket keyed(given.packet);
  require(rules::seals_and_opens(keyed));
  require(run_trial(given, keyed));
}

QUICVET_EXPLAIN(protected_packet)(Bytes input) {
  return explain_protected_packet(ProtectedPacketInput(input));
}
