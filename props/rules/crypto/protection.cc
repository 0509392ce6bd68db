#include "props/rules/crypto/protection.h"

#include <algorithm>

#include "props/model/packet_number.h"
#include "props/rules/wire/agreement.h"
#include "props/rules/wire/header.h"

namespace quicvet::rules {
namespace {

const Rule kSeal("protection.seal");
const Rule kOpen("protection.open");
const Rule kAuthentic("protection.reserved-bits-and-empty-payload");
const Rule kChangedBit("protection.changed-bit");
const Rule kNoPlaintext("protection.no-plaintext");
const Rule kSameLayout("equivalence.layout");
const Rule kKeySeparation("equivalence.key-separation");

Result<wire::Packet> parse_sealed(const PacketCase& packet, Bytes sealed) {
  return wire::parse_packet(sealed, {.short_dcid_size = packet.header.dcid.size()});
}

Result<crypto::OpenedPacket> decrypt_sealed(crypto::PacketKeys& keys, const PacketCase& packet,
                                            Bytes sealed, MutableBytes scratch) {
  return parse_sealed(packet, sealed).and_then([&](const wire::Packet& parsed) {
    return crypto::decrypt(keys, parsed, number_of(packet.largest_received), scratch);
  });
}

// Fields that the header's form lacks come back empty.
Verdict same_header(const model::Header& sent, const wire::PlainHeader& seen) {
  const bool is_short = sent.kind == model::Kind::one_rtt;
  QUICVET_CHECK(same_numbers(kOpen, {{"has its type", true, seen.type == type_of(sent.kind)},
                                     {"has its version", true,
                                      seen.spec == (is_short ? nullptr : &spec_of(*sent.version))},
                                     {"Packet Number", sent.number, seen.number.value},
                                     {"Packet Number Length", sent.number_size, seen.number_size},
                                     {"Fixed Bit", sent.fixed_bit, seen.fixed_bit},
                                     {"Spin Bit", is_short && sent.spin_bit, seen.spin_bit},
                                     {"Key Phase", is_short && sent.key_phase, seen.key_phase},
                                     {"Reserved Bits", sent.reserved_bits, seen.reserved_bits}}));
  QUICVET_CHECK(kOpen.expect_bytes("DCID", sent.dcid, seen.dcid.bytes));
  QUICVET_CHECK(kOpen.expect_bytes("SCID", is_short ? Bytes{} : sent.scid, seen.scid.bytes));
  return kOpen.expect_bytes("token", sent.token, seen.token);
}

Verdict opens_to(crypto::PacketKeys& keys, const PacketCase& packet, Bytes header, Bytes sealed) {
  const auto parsed = parse_sealed(packet, sealed);
  QUICVET_CHECK(dropped_unless(kOpen, "parsing", true, parsed));
  const auto largest = number_of(packet.largest_received);
  const MutableBytes scratch = tight_space(sealed.size());
  auto opened = crypto::open(keys, *parsed, largest, scratch);
  if (!packet.number_is_recovered())
    return dropped_unless(kOpen, "opening outside the window", false, opened);
  if (const model::Code code = model::judge_authentic(header, packet.payload)) {
    QUICVET_CHECK(ends_with(kAuthentic, "opening", code, opened));
    opened = crypto::decrypt(keys, *parsed, largest, scratch);
  }
  QUICVET_CHECK(dropped_unless(kOpen, "opening", true, opened));
  QUICVET_CHECK(same_header(packet.header, opened->header));
  QUICVET_CHECK(kOpen.expect_bytes("header", header, opened->header_bytes));
  return kOpen.expect_bytes("payload", packet.payload, opened->payload);
}

Result<Buffer> sealed_by_library(crypto::PacketKeys& keys, const PacketCase& packet) {
  Buffer sealed;
  wire::Writer writer = wire::Writer::appending_to(sealed);
  return crypto::seal(keys, packet.plain_header(), packet.payload, writer).map(to_buffer);
}

// `packet` itself, received in order.
PacketCase in_order(PacketCase packet) {
  packet.largest_received = packet.header.number;
  return packet;
}

}  // namespace

KeySource PacketCase::key_source() const {
  return {header.version, header.kind == model::Kind::initial, header.dcid, sender, suite, secret};
}

wire::PlainHeader PacketCase::plain_header() const {
  const auto width = [](std::size_t least, std::size_t value) {
    return static_cast<std::uint8_t>(least > model::varint_size(value) ? least : 0);
  };
  return {.type = type_of(header.kind),
          .spec = &spec_of(*header.version),
          .dcid = {header.dcid},
          .scid = {header.scid},
          .token = header.token,
          .number = {header.number},
          .number_size = static_cast<std::uint8_t>(header.number_size),
          .fixed_bit = header.fixed_bit,
          .spin_bit = header.spin_bit,
          .key_phase = header.key_phase,
          .reserved_bits = static_cast<std::uint8_t>(header.reserved_bits),
          .token_length_width = width(header.token_length_size, header.token.size()),
          .length_width = width(header.length_size, header.number_size + payload.size() + 16)};
}

bool PacketCase::can_be_sealed() const {
  // Inputs far larger than a datagram come only from engines that ignore a size limit.
  constexpr std::size_t kLargestDatagram = 65527;
  const bool too_large =
      header.token.size() + payload.size() > kLargestDatagram / 2 &&
      model::header_bytes(header, payload.size()).size() + payload.size() + 16 > kLargestDatagram;
  return header.dcid.size() <= 20 &&
         (header.kind == model::Kind::one_rtt || header.scid.size() <= 20) &&
         (header.kind == model::Kind::initial || header.token.empty()) &&
         header.number_size + payload.size() >= 4 && !too_large;
}

Buffer PacketCase::sealed() const {
  return model::protect(key_source().in_model(), model::header_bytes(header, payload.size()),
                        header.number, payload);
}

bool PacketCase::number_is_recovered() const {
  const std::uint64_t truncated = header.number % (std::uint64_t{1} << (8 * header.number_size));
  return model::decode_packet_number(truncated, header.number_size, largest_received) ==
         header.number;
}

KeyedPacket::KeyedPacket(const PacketCase& its_packet)
    : packet(its_packet), material(packet.key_source().in_library()), keys(material) {
  if (!packet.can_be_sealed()) return;
  header = model::header_bytes(packet.header, packet.payload.size());
  sealed =
      model::protect(packet.key_source().in_model(), header, packet.header.number, packet.payload);
}

Verdict seals_and_opens(const KeyedPacket& keyed) {
  const auto& [packet, material, keys, header, expected] = keyed;
  QUICVET_CHECK(keys_agree(packet.key_source(), material));
  if (!packet.can_be_sealed())
    return refused_unless(kSeal, "sealing", false, sealed_by_library(keys, packet));

  wire::Writer writer = wire::Writer::into(tight_space(expected.size()));
  const auto sealed = crypto::seal(keys, packet.plain_header(), packet.payload, writer);
  QUICVET_CHECK(refused_unless(kSeal, "sealing", true, sealed));
  QUICVET_CHECK(kSeal.expect_bytes("packet", expected, *sealed));
  QUICVET_CHECK(opens_to(keys, packet, header, expected));
  if (packet.trailer.empty() || packet.header.kind == model::Kind::one_rtt) return {};

  // RFC 9000 section 12.2: what follows a packet is no part of it.
  Buffer datagram = expected;
  model::put(datagram, packet.trailer);
  QUICVET_CHECK(coalescing_agrees(datagram, {}));
  return opens_to(keys, packet, header, datagram);
}

Verdict changed_bit_is_rejected(const KeyedPacket& keyed, std::size_t bit) {
  const PacketCase& packet = keyed.packet;
  crypto::PacketKeys& keys = keyed.keys;
  Buffer sealed = keyed.sealed;
  bit %= 8 * sealed.size();
  const auto flip = [&] { sealed[bit / 8] ^= static_cast<std::uint8_t>(0x80 >> (bit % 8)); };
  flip();
  if (const auto parsed = parse_sealed(packet, sealed)) {
    const MutableBytes scratch = tight_space(sealed.size());
    const auto opened = crypto::open(keys, *parsed, PacketNumber{packet.header.number}, scratch);
    const auto fails = wire::is_protected(parsed->type) ? dropped_unless : refused_unless;
    QUICVET_CHECK(fails(kChangedBit, "opening with a bit changed", false, opened));
    const Bytes after_header = scratch.subspan(std::min(parsed->body_offset() + 4, scratch.size()));
    const auto is_blank = [](std::uint8_t byte) { return byte == 0 || byte == kFiller; };
    QUICVET_CHECK(
        kNoPlaintext.expect(std::ranges::all_of(after_header, is_blank), "saw ", after_header));
  }
  flip();
  return dropped_unless(kChangedBit, "opening the real packet afterwards", true,
                        decrypt_sealed(keys, in_order(packet), sealed, tight_space(sealed.size())));
}

Verdict room_is_respected(const KeyedPacket& keyed, std::size_t missing) {
  const PacketCase& packet = keyed.packet;
  crypto::PacketKeys& keys = keyed.keys;
  const Buffer& expected = keyed.sealed;
  const auto seal_it = [&](wire::Writer& writer) {
    return crypto::seal(keys, packet.plain_header(), packet.payload, writer);
  };
  QUICVET_CHECK(appends(kSeal, expected, missing, seal_it));
  const MutableBytes scratch = tight_space(expected.size() - 1 - missing % expected.size());
  return refused_unless(kOpen, "opening into too little room", false,
                        decrypt_sealed(keys, packet, expected, scratch));
}

Verdict equivalent_in(const KeyedPacket& keyed, const model::Version& other) {
  const PacketCase here = in_order(keyed.packet);
  PacketCase there = here;
  there.header.version = &other;
  crypto::PacketKeys keys(there.key_source().in_library());
  const auto sealed_there = sealed_by_library(keys, there);
  QUICVET_CHECK(refused_unless(kSameLayout, "sealing in the other version", true, sealed_there));
  const Buffer& sealed_here = keyed.sealed;
  QUICVET_CHECK(kSameLayout.expect_equal("size", sealed_here.size(), sealed_there->size()));

  const MutableBytes scratch = tight_space(sealed_here.size());
  const auto opened = decrypt_sealed(keys, there, *sealed_there, scratch);
  QUICVET_CHECK(dropped_unless(kSameLayout, "opening in the other version", true, opened));
  Buffer header = keyed.header;
  if (here.header.kind != model::Kind::one_rtt)
    model::change_version(header, here.header.kind, other);
  QUICVET_CHECK(kSameLayout.expect_bytes("header", header, opened->header_bytes));
  QUICVET_CHECK(kSameLayout.expect_bytes("payload", here.payload, opened->payload));

  const model::Version& own = *here.header.version;
  const bool shares_keys =
      here.header.kind == model::Kind::initial ? &own == &other : own.key_label == other.key_label;
  return dropped_unless(kKeySeparation, "opening with the other version's keys", shares_keys,
                        decrypt_sealed(keys, here, sealed_here, scratch));
}

Verdict opened_alike(const Rule& rule, const model::Unprotected& expected,
                     const crypto::OpenedPacket& seen) {
  QUICVET_CHECK(rule.expect_equal("Packet Number", expected.number, seen.header.number.value));
  QUICVET_CHECK(rule.expect_bytes("header", expected.header, seen.header_bytes));
  QUICVET_CHECK(rule.expect_bytes("payload", expected.payload, seen.payload));
  return ends_with(kAuthentic, "an authentic packet",
                   model::judge_authentic(expected.header, expected.payload),
                   crypto::check_authentic(seen));
}

}  // namespace quicvet::rules
