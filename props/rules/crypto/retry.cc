#include "props/rules/crypto/retry.h"

#include "props/model/packet.h"
#include "props/model/protection.h"
#include "props/rules/wire/agreement.h"

namespace quicvet::rules {
namespace {

const Rule kRetryWritten("retry.written");
const Rule kRetryVerified("retry.verified");

Buffer retry_bytes(const RetryCase& given) {
  const crypto::Retry& retry = given.retry;
  const int first_byte = 128 + (retry.fixed_bit ? 64 : 0) +
                         given.version->type_bits(model::Kind::retry) * 16 + retry.unused_bits % 16;
  Buffer packet =
      model::long_header_bytes({static_cast<std::uint8_t>(first_byte), given.version->number,
                                retry.dcid.bytes, retry.scid.bytes, retry.token});
  model::put(packet, model::retry_tag(*given.version, given.original_dcid, packet));
  return packet;
}

Result<> verified(Bytes datagram, Bytes original_dcid) {
  return wire::parse_packet(datagram).and_then(
      [&](const wire::Packet& packet) { return crypto::verify_retry(packet, {original_dcid}); });
}

// The library's limit: the pseudo-packet and its tag fit a datagram.
bool can_be_tagged(Bytes original_dcid, std::size_t packet_size) {
  return original_dcid.size() <= 20 && 1 + original_dcid.size() + packet_size <= 65527;
}

Verdict only_it_verifies(const RetryCase& given, Buffer packet, const model::Version& other,
                         std::size_t bit) {
  const Bytes id = given.original_dcid;
  QUICVET_CHECK(dropped_unless(kRetryVerified, "as written", true, verified(packet, id)));
  const Bytes other_id = id.empty() ? Bytes(packet).first(1) : id.first(id.size() - 1);
  QUICVET_CHECK(
      dropped_unless(kRetryVerified, "for another ID", false, verified(packet, other_id)));

  Buffer relabelled = packet;
  model::change_version(relabelled, model::Kind::retry, other);
  QUICVET_CHECK(dropped_unless(kRetryVerified, "in the other version", &other == given.version,
                               verified(relabelled, id)));

  packet[bit / 8 % packet.size()] ^= static_cast<std::uint8_t>(0x80 >> (bit % 8));
  return dropped_unless(kRetryVerified, "with a bit changed", false, verified(packet, id));
}

}  // namespace

Verdict retry_agrees(const RetryCase& given, const model::Version& other, std::size_t place) {
  const auto write_it = [&given](wire::Writer& writer) {
    return crypto::write_retry(spec_of(*given.version), {given.original_dcid}, given.retry, writer);
  };
  const Buffer expected = retry_bytes(given);
  if (given.retry.dcid.size() > 20 || given.retry.scid.size() > 20 ||
      !can_be_tagged(given.original_dcid, expected.size())) {
    wire::Writer writer = wire::Writer::into(tight_space(expected.size()));
    QUICVET_CHECK(
        refused_unless(kRetryWritten, "a field that is too long", false, write_it(writer)));
    return dropped_unless(kRetryVerified, "a field that is too long", false,
                          verified(expected, given.original_dcid));
  }
  QUICVET_CHECK(appends(kRetryWritten, expected, place, write_it));
  return only_it_verifies(given, expected, other, place);
}

Verdict retry_is_judged(Bytes datagram, Bytes original_dcid) {
  const auto packet = model::first_packet(datagram);
  const bool valid =
      packet && packet->kind == model::Kind::retry &&
      can_be_tagged(original_dcid, datagram.size()) &&
      model::same(packet->body, model::retry_tag(*packet->version, original_dcid,
                                                 datagram.first(packet->body_offset())));
  return dropped_unless(kRetryVerified, "verifying", valid, verified(datagram, original_dcid));
}

}  // namespace quicvet::rules
