#include "fuzz/targets/inputs/protected_packet.h"

#include <algorithm>
#include <bit>

#include "fuzz/targets/inputs/explain.h"
#include "fuzz/targets/inputs/fields.h"
#include "props/rules/wire/agreement.h"

namespace quicvet::fuzz {
namespace {

constexpr std::array kTrialNames{"change a bit",    "other version",  "packet numbers and varints",
                                 "too little room", "Retry",          "ciphers alone",
                                 "secrets",         "Initial reader", "limits"};

constexpr unsigned kServerSends = 0x01;
constexpr unsigned kNoFixedBit = 0x02;
constexpr unsigned kSpin = 0x04;
constexpr unsigned kPhase = 0x08;
constexpr unsigned kNothingReceived = 0x40;
constexpr unsigned kFromTheTop = 0x80;
constexpr unsigned kReservedBitsShift = 4;

void read_shape(unsigned shape, model::Header& header) {
  header.kind = model::kNumberedKinds[shape & 3];
  header.number_size = 1 + ((shape >> 2) & 3);
  header.length_size = std::size_t{1} << ((shape >> 4) & 3);
  header.token_length_size = std::size_t{1} << (shape >> 6);
}

unsigned shape_of(const wire::PlainHeader& header) {
  const auto log2 = [](unsigned width) {
    return width == 0 ? 0U : static_cast<unsigned>(std::countr_zero(width));
  };
  const auto kind = std::ranges::find(model::kNumberedKinds, header.type, rules::type_of) -
                    model::kNumberedKinds.begin();
  return static_cast<unsigned>(kind) | (header.number_size - 1U) << 2 |
         log2(header.length_width) << 4 | log2(header.token_length_width) << 6;
}

void read_flags_and_numbers(rules::Input& in, rules::PacketCase& packet) {
  const unsigned flags = in.u8();
  model::Header& header = packet.header;
  packet.sender = has_bit(flags, kServerSends) ? Role::server : Role::client;
  header.fixed_bit = !has_bit(flags, kNoFixedBit);
  header.spin_bit = has_bit(flags, kSpin);
  header.key_phase = has_bit(flags, kPhase);
  header.reserved_bits = (flags >> kReservedBitsShift) & 3;
  const std::uint64_t number = in.integer(8) & model::kLargestVarint;
  header.number = has_bit(flags, kFromTheTop) ? model::kLargestVarint - number : number;
  const std::int64_t largest =
      static_cast<std::int64_t>(header.number) - 1 - static_cast<std::int32_t>(in.integer(4));
  if (largest >= 0 && !has_bit(flags, kNothingReceived)) {
    packet.largest_received = std::min(static_cast<std::uint64_t>(largest), model::kLargestVarint);
  }
}

}  // namespace

ProtectedPacketInput::ProtectedPacketInput(Bytes input) {
  rules::Input in(input);
  const unsigned layout = in.u8();
  reserved = layout > 1;
  if (reserved) return;
  trial = static_cast<Trial>(in.u8() % kTrialNames.size());
  argument = in.u16();
  model::Header& header = packet.header;
  header.version = read_version(in);
  other_version = read_version(in);
  packet.suite = read_suite(in);
  read_shape(in.u8(), header);
  read_flags_and_numbers(in, packet);
  header.dcid = in.bytes(in.u8() % 22U);
  header.scid = in.bytes(in.u8() % 22U);
  header.token = in.bytes(in.u16());
  std::ranges::copy(in.bytes(in.u8() % 49U), secret.begin());
  packet.secret = Bytes(secret).first(model::hash_size(packet.suite));
  if (layout == 1) packet.payload = in.bytes(in.u8());
  (layout == 1 ? packet.trailer : packet.payload) = in.rest();
}

Buffer encode_protected_packet(const VersionSpec& spec, const wire::PlainHeader& header,
                               Bytes payload, Role sender, crypto::Suite suite, Bytes secret,
                               Trial trial) {
  const unsigned flags = (sender == Role::server ? kServerSends : 0) |
                         (header.fixed_bit ? 0 : kNoFixedBit) | (header.spin_bit ? kSpin : 0) |
                         (header.key_phase ? kPhase : 0) |
                         unsigned{header.reserved_bits} << kReservedBitsShift;
  const Version other = spec.compatible_with.empty() ? kVersion1 : spec.compatible_with.front();
  Buffer input{0, static_cast<std::uint8_t>(trial), 0, 0};
  model::put_number(input, spec.number.value, 4);
  model::put_number(input, other.value, 4);
  model::put_number(input, static_cast<std::uint16_t>(suite), 2);
  model::put_number(input, shape_of(header), 1);
  model::put_number(input, flags, 1);
  model::put_number(input, header.number.value, 8);
  model::put_number(input, 0, 4);
  model::put_vector(input, header.dcid.bytes, 1);
  model::put_vector(input, header.scid.bytes, 1);
  model::put_vector(input, header.token, 2);
  model::put_vector(input, secret, 1);
  model::put(input, payload);
  return input;
}

std::string explain_protected_packet(const ProtectedPacketInput& given) {
  if (given.reserved) return kReservedLayout;
  const rules::PacketCase& packet = given.packet;
  const model::Header& header = packet.header;
  const std::string keys =
      header.kind == model::Kind::initial
          ? "keys from its DCID"
          : text("suite ", hex_number(packet.suite), ", secret ", packet.secret);
  return text(name_of(header.kind), " packet of ", header.version->name, " from the ",
              packet.sender, "; ", keys, "\nnumber ", header.number, " in ", header.number_size,
              " bytes; largest received: ", packet.largest_received, "\nDCID ", header.dcid,
              ", SCID ", header.scid, ", token ", header.token, "\nheader ",
              model::header_bytes(header, packet.payload.size()), "\npayload ", packet.payload,
              "\nsealed ",
              packet.can_be_sealed() ? to_text(packet.sealed()) : "never: it must be refused",
              packet.trailer.empty() ? "" : text("\nfollowed by ", packet.trailer),
              "\ntrial: ", kTrialNames.at(static_cast<std::size_t>(given.trial)), "; argument ",
              given.argument, "; other version ", given.other_version->name, "\n");
}

}  // namespace quicvet::fuzz
