#include "fuzz/check/cases/datagrams.h"

#include "lib/wire/packet.h"
#include "props/rules/text.h"

namespace quicvet::check {
namespace {

struct IdSizes {
  std::size_t destination;
  std::size_t source;
};
constexpr std::array<IdSizes, 8> kIdSizes{
    {{8, 5}, {0, 0}, {7, 1}, {20, 20}, {21, 8}, {8, 21}, {255, 0}, {255, 255}}};
constexpr std::array<std::size_t, 3> kDatagramSizes{1200, 1199, 600};

Buffer long_header(std::uint8_t first_byte, Version version, IdSizes ids) {
  return written([&](wire::Writer& writer) {
    write(writer, wire::LongHeader{first_byte,
                                   version,
                                   {counting(ids.destination, 0xd0)},
                                   {counting(ids.source, 0x50)},
                                   {}});
  });
}

// A packet that takes up `size` bytes. Its Length has `width` bytes.
Buffer sample_packet(const VersionSpec& spec, PacketType type, IdSizes ids, std::size_t size,
                     std::size_t token_size = 0, std::uint8_t width = 2) {
  Buffer packet = long_header(wire::long_first_byte(spec, type), spec.number, ids);
  wire::Writer writer = wire::Writer::appending_to(packet);
  if (type == PacketType::initial) {
    writer.varint(token_size);
    writer.bytes(counting(token_size, 0x70));
  }
  if (type != PacketType::retry) writer.varint({size - packet.size() - width, width});
  packet.resize(size, 0xab);
  return packet;
}

void add_prefixes(Battery& battery, const Buffer& datagram, std::size_t up_to) {
  for (std::size_t size = 1; size <= up_to; ++size) {
    battery.push_back(to_buffer(Bytes(datagram).first(size)));
  }
}

void add_version(Battery& battery, const VersionSpec& spec) {
  using enum PacketType;
  for (const PacketType type : {initial, zero_rtt, handshake, retry}) {
    for (const IdSizes ids : kIdSizes) {
      for (const std::size_t size : kDatagramSizes) {
        battery.push_back(sample_packet(spec, type, ids, size));
      }
    }
    const Buffer small = sample_packet(spec, type, kIdSizes[0], 48, 3);
    add_prefixes(battery, small, small.size());
    battery.push_back(joined(small, sample_packet(spec, handshake, kIdSizes[0], 1200)));
    battery.push_back(joined(small, Buffer(1200)));
    battery.push_back(sample_packet(spec, type, kIdSizes[0], 1200));
    battery.back()[0] ^= wire::kFixedBit | 0x0f;
  }
  for (const std::size_t token_size : {1U, 63U, 64U, 300U}) {
    for (const int width : {2, 4, 8}) {
      battery.push_back(sample_packet(spec, initial, kIdSizes[2], 1200, token_size,
                                      static_cast<std::uint8_t>(width)));
    }
  }
}

}  // namespace

Battery sample_datagrams() {
  Battery battery;
  for (const VersionSpec& spec : known_versions()) add_version(battery, spec);
  for (const std::uint32_t version : {0x1a2a3a4aU, 0x00000002U, 0xffffffffU, 0U}) {
    for (const int first_byte : {0xc0, 0x80, 0xd5, 0xff}) {
      for (const IdSizes ids : kIdSizes) {
        const Buffer header = long_header(static_cast<std::uint8_t>(first_byte), {version}, ids);
        for (const std::size_t size : kDatagramSizes) {
          battery.push_back(joined(header, counting(size - header.size(), 1)));
        }
        // Whole lists of versions, should this be a VN packet.
        for (const std::size_t size : {4U, 1200U})
          battery.push_back(joined(header, counting(size, 1)));
      }
    }
    add_prefixes(battery, joined(long_header(0xc0, {version}, kIdSizes[0]), counting(8, 1)), 28);
  }
  add_prefixes(battery, counting(42, 0x41), 42);
  battery.push_back(counting(1200, 0x41));
  battery.push_back(counting(1200, 0x01));
  return battery;
}

Buffer with_ordinary_ids(Bytes datagram) {
  const auto header = wire::parse_long_header(datagram).value();
  Buffer ordinary = joined(long_header(header.first_byte, header.version, {8, 8}), header.rest);
  ordinary.resize(datagram.size(), 0xab);
  return ordinary;
}

std::string outline(Bytes datagram) {
  const std::string size = text("a ", datagram.size(), "-byte datagram");
  if (!wire::is_long_header(datagram[0])) return size + " with a short header";
  const auto header = wire::parse_long_header(datagram);
  if (!header) return size + " that ends inside its long header";
  return text(size, " with first byte ", hex_number(datagram[0]), ", version ", header->version,
              " and IDs of ", header->dcid.size(), " and ", header->scid.size(), " bytes");
}

std::string name_of_datagram(Bytes datagram) {
  if (datagram.empty() || !wire::is_long_header(datagram[0])) return "short-header";
  const auto header = wire::parse_long_header(datagram);
  if (!header) return "cut-long-header";
  const std::string kind = header->version == kNegotiationVersion ? "vn"
                           : find_version(header->version)        ? to_text(header->version)
                                                                  : "unknown-version";
  return kind + (has_long_id(*header) ? "-long-ids" : "");
}

RetryCase RetryCase::decode(const Capabilities& stack, Bytes input) {
  rules::Input fields(input);
  const auto next_id = [&] { return to_buffer(fields.bytes(fields.u8() % 21U)); };
  return {&pick_version(stack.specs(), fields.u8()), next_id(), next_id(), next_id(),
          to_buffer(fields.rest())};
}

Buffer RetryCase::encode() const {
  return written([&](wire::Writer& writer) {
    writer.u8(index_of(*spec));
    for (const Buffer& id : {client_dcid, client_scid, new_id}) writer.prefixed(1, id);
    writer.bytes(token);
  });
}

std::string RetryCase::name() const { return text("retry-in-", spec->number); }

std::vector<RetryCase> retry_battery(const Capabilities& stack) {
  std::vector<RetryCase> battery;
  for (const VersionSpec* spec : stack.specs()) {
    for (const std::size_t id_size : {8U, 0U, 1U, 20U}) {
      for (const std::size_t token_size : {16U, 1U, 256U, 1100U, 1600U}) {
        battery.push_back({spec, counting(std::max<std::size_t>(id_size, 8), 0xd0),
                           counting(id_size, 0x50), counting(id_size, 0x90),
                           counting(token_size, 0x70)});
      }
    }
  }
  return battery;
}

}  // namespace quicvet::check
