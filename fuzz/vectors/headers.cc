// Cases for parsing a datagram, before any key is used.
#include "fuzz/vectors/cases.h"

namespace quicvet::vectors {
namespace {

struct LongType {
  PacketType type;
  const char* name;
  const char* json;
  const char* section;
};

constexpr LongType kInitialType{PacketType::initial, "Initial", "initial",
                                "RFC 9000 section 17.2.2"};
constexpr LongType kZeroRttType{PacketType::zero_rtt, "0-RTT", "0rtt", "RFC 9000 section 17.2.3"};
constexpr LongType kHandshakeType{PacketType::handshake, "Handshake", "handshake",
                                  "RFC 9000 section 17.2.4"};
constexpr LongType kRetryType{PacketType::retry, "Retry", "retry", "RFC 9000 section 17.2.5"};

// A packet's bytes, and what a parser must say of them.
struct Built {
  Buffer bytes;
  Json fields;
};

struct Shape {
  std::size_t dcid = 8;
  std::size_t scid = 5;
  std::size_t token = 0;
  std::size_t body = 24;
  std::uint8_t varint_width = 0;
  std::uint8_t flipped_bits = 0;
  std::uint8_t first_dcid_byte = 0x10;
};

Built build_long(const VersionSpec& spec, const LongType& kind, const Shape& shape = {}) {
  const Buffer dcid = counting(shape.dcid, shape.first_dcid_byte);
  const Buffer scid = counting(shape.scid, 0x50);
  const bool retry = kind.type == PacketType::retry;
  const Buffer token = counting(retry ? shape.token + 6 : shape.token, 0x70);
  Buffer bytes =
      long_header(first_byte_of(spec, kind.type) ^ shape.flipped_bits, spec.number, dcid, scid);
  if (kind.type == PacketType::initial)
    bytes = joined({bytes, varint(token.size(), shape.varint_width)});
  bytes = joined({bytes, token, retry ? Buffer() : varint(shape.body, shape.varint_width),
                  counting(retry ? 16 : shape.body, 0xa0)});
  return {bytes,
          {{"type", kind.json},
           {"version", json_of(spec.number)},
           {"dcid", to_hex(dcid)},
           {"scid", to_hex(scid)},
           {"token", to_hex(token)},
           {"size", bytes.size()}}};
}

Built build_short(std::uint8_t first_byte, std::size_t dcid_size, std::size_t body) {
  const Buffer dcid = counting(dcid_size, 0x10);
  const Buffer bytes = joined({{first_byte}, dcid, counting(body, 0xa0)});
  return {bytes, {{"type", "1rtt"}, {"dcid", to_hex(dcid)}, {"size", bytes.size()}}};
}

Json datagram_input(const Buffer& datagram, bool grease = false, std::size_t dcid_length = 8) {
  return {{"datagram", to_hex(datagram)},
          {"short_dcid_length", dcid_length},
          {"grease_quic_bit", grease}};
}

Json packets_of(std::initializer_list<Built> packets) {
  Json list = Json::array();
  for (const Built& packet : packets) list.push_back(packet.fields);
  return accepted({{"packets", list}});
}

void add_long_cases(Cases& cases, const VersionSpec& spec, const LongType& kind) {
  const std::string name = text(spec.name, " ", kind.name);
  const auto good = [&](const char* what, const char* section, const Shape& shape,
                        bool grease = false) {
    const Built packet = build_long(spec, kind, shape);
    cases.add(name + what, section, datagram_input(packet.bytes, grease), packets_of({packet}));
  };
  const auto bad = [&](const char* what, const char* section, const Shape& shape,
                       std::size_t cut = 0) {
    const Buffer bytes = build_long(spec, kind, shape).bytes;
    cases.add(name + what, section, datagram_input(first_of(bytes, bytes.size() - cut)), dropped());
  };
  const char* const general = "RFC 9000 section 17.2";
  good("", spec.label_prefix == "quic" ? kind.section : "RFC 9369 section 3.2", {});
  good(" with empty IDs", general, {.dcid = 0, .scid = 0});
  good(" with IDs of 20 bytes", general, {.dcid = 20, .scid = 20});
  bad(" with a DCID of 21 bytes", general, {.dcid = 21});
  bad(" with an SCID of 21 bytes", general, {.scid = 21});
  bad(" without the fixed bit", general, {.flipped_bits = 0x40});
  good(" without the fixed bit, after grease_quic_bit", "RFC 9287 section 3",
       {.flipped_bits = 0x40}, true);
  if (kind.type == PacketType::retry) {
    good(" with the unused bits set", kind.section, {.flipped_bits = 0x0f});
    return bad(" with no room for its tag", kind.section, {}, 7);
  }
  good(" with just room for a sample", "RFC 9001 section 5.4.2", {.body = 20});
  bad(" one byte short of a sample", "RFC 9001 section 5.4.2", {.body = 19});
  bad(" whose Length runs one byte past the datagram", general, {}, 1);
  if (kind.type != PacketType::initial) return;
  good(" whose protected bits look set", "RFC 9001 section 5.4.1", {.flipped_bits = 0x0f});
  good(" with a token of 64 bytes", kind.section, {.token = 64});
  good(" with varints of eight bytes", "RFC 9000 section 16", {.token = 3, .varint_width = 8});
  bad(" with Length 0", "RFC 9001 section 5.4.2", {.body = 0});
  bad(" that ends inside its token", kind.section, {.token = 30}, 26);
  bad(" that ends inside its Length", kind.section, {.varint_width = 4}, 26);
}

void add_coalescing_cases(Cases& cases, const VersionSpec& spec) {
  const Built initial = build_long(spec, kInitialType);
  const Built early = build_long(spec, kZeroRttType);
  const Built handshake = build_long(spec, kHandshakeType);
  const Built stranger = build_long(spec, kHandshakeType, {.first_dcid_byte = 0x11});
  const Built one_rtt = build_short(0x40, 8, 24);
  const auto add = [&](const char* what, const Buffer& rest, const Json& expected,
                       std::vector<Json> others = {}) {
    cases.add(text(spec.name, " Initial, then ", what), "RFC 9000 section 12.2",
              datagram_input(joined({initial.bytes, rest})), expected, std::move(others));
  };
  add("another Initial", initial.bytes, packets_of({initial, initial}));
  add("every other level", joined({early.bytes, handshake.bytes, one_rtt.bytes}),
      packets_of({initial, early, handshake, one_rtt}));
  add("zeros", Buffer(40), packets_of({initial}));
  add("a packet that is cut short", first_of(handshake.bytes, handshake.bytes.size() - 1),
      packets_of({initial}));
  add("a packet with another DCID", stranger.bytes, packets_of({initial}),
      {packets_of({initial, stranger})});
}

void add_short_cases(Cases& cases) {
  const auto add = [&](const std::string& what, const char* section, const Built& packet,
                       std::size_t dcid_length, bool valid, bool grease = false) {
    cases.add("1-RTT " + what, section, datagram_input(packet.bytes, grease, dcid_length),
              valid ? packets_of({packet}) : dropped());
  };
  for (const std::size_t size : {0U, 8U, 20U}) {
    const std::string id = text("with an ID of ", size, " bytes");
    add(id + " and just room for a sample", "RFC 9001 section 5.4.2", build_short(0x40, size, 20),
        size, true);
    add(id + ", one byte short of a sample", "RFC 9001 section 5.4.2", build_short(0x40, size, 19),
        size, false);
  }
  add("that ends inside its ID", "RFC 9000 section 17.3.1", build_short(0x40, 3, 0), 8, false);
  add("with the spin bit and the protected bits set", "RFC 9000 section 17.3.1",
      build_short(0x7f, 8, 24), 8, true);
  add("without the fixed bit", "RFC 9000 section 17.3.1", build_short(0x01, 8, 24), 8, false);
  add("without the fixed bit, after grease_quic_bit", "RFC 9287 section 3",
      build_short(0x01, 8, 24), 8, true, true);
}

}  // namespace

Cases datagram_cases() {
  Cases cases(
      "datagram",
      "Split a UDP payload into packets, without keys. It is dropped if its first packet is.");
  for (const VersionSpec& spec : known_versions()) {
    for (const LongType& kind : {kInitialType, kZeroRttType, kHandshakeType, kRetryType})
      add_long_cases(cases, spec, kind);
    add_coalescing_cases(cases, spec);
  }
  add_short_cases(cases);
  const Built upgraded = build_long(*find_version(kVersion2), kInitialType);
  const Built early = build_long(*find_version(kVersion1), kZeroRttType);
  cases.add("v2 Initial, then v1 0-RTT with the same type bits", "RFC 9369 section 4.1",
            datagram_input(joined({upgraded.bytes, early.bytes})), packets_of({upgraded, early}));
  return cases;
}

Cases invariant_header_cases() {
  Cases cases("invariant_header",
              "Read the fields that every version of QUIC shares, knowing no version.");
  const auto input = [](const Buffer& datagram, std::size_t dcid_length = 0) {
    return Json{{"datagram", to_hex(datagram)}, {"short_dcid_length", dcid_length}};
  };
  const char* const section = "RFC 8999 section 5.1";
  const auto add_long = [&](const std::string& what, std::uint8_t first_byte, Version version,
                            std::size_t dcid_size, std::size_t scid_size, std::size_t rest_size) {
    const Buffer dcid = counting(dcid_size, 0x10);
    const Buffer scid = counting(scid_size, 0x50);
    const Buffer rest = counting(rest_size, 0xa0);
    cases.add("long header " + what, section,
              input(joined({long_header(first_byte, version, dcid, scid), rest})),
              accepted({{"form", "long"},
                        {"version", json_of(version)},
                        {"dcid", to_hex(dcid)},
                        {"scid", to_hex(scid)},
                        {"rest", to_hex(rest)}}));
  };
  for (const std::size_t size : {0U, 1U, 21U, 64U, 128U, 255U}) {
    add_long(text("with a DCID of ", size, " bytes"), 0xc0, kUnassigned, size, 4, 8);
    add_long(text("with an SCID of ", size, " bytes"), 0xc0, kUnassigned, 4, size, 8);
  }
  add_long("with two IDs of 255 bytes", 0xc0, kUnassigned, 255, 255, 8);
  add_long("of seven bytes", 0xc0, kUnassigned, 0, 0, 0);
  add_long("with every other bit clear", 0x80, kUnassigned, 8, 8, 8);
  add_long("with every other bit set", 0xff, kUnassigned, 8, 8, 8);
  add_long("of a reserved version", 0xc0, kGrease, 8, 8, 8);
  add_long("of the highest version", 0xc0, {0xffffffff}, 8, 8, 8);

  const Buffer whole = long_header(0xc0, kUnassigned, counting(2, 0x10), counting(2, 0x50));
  for (const auto& [size, where] : std::map<std::size_t, const char*>{{1, "after its first byte"},
                                                                      {4, "inside the version"},
                                                                      {5, "after the version"},
                                                                      {6, "after the DCID length"},
                                                                      {7, "inside the DCID"},
                                                                      {8, "after the DCID"},
                                                                      {9, "after the SCID length"},
                                                                      {10, "inside the SCID"}}) {
    cases.add(text("long header that ends ", where), section, input(first_of(whole, size)),
              dropped());
  }
  cases.add("empty datagram", "RFC 8999 section 5", input({}), dropped());

  for (const std::size_t size : {0U, 8U, 255U}) {
    const Buffer dcid = counting(size, 0x10);
    cases.add(text("short header with an ID of ", size, " bytes"), "RFC 8999 section 5.2",
              input(joined({{0x00}, dcid, {0xa0}}), size),
              accepted({{"form", "short"}, {"dcid", to_hex(dcid)}, {"rest", "a0"}}));
  }
  cases.add("short header that ends inside its ID", "RFC 8999 section 5.2",
            input(counting(8, 0x40), 8), dropped());
  return cases;
}

Cases version_negotiation_cases() {
  Cases cases("version_negotiation", "Parse a Version Negotiation packet.");
  const char* const section = "RFC 8999 section 6";
  const auto good = [&](const std::string& what, std::uint8_t first_byte, std::size_t dcid_size,
                        std::size_t scid_size, const Versions& list) {
    const Buffer dcid = counting(dcid_size, 0x10);
    const Buffer scid = counting(scid_size, 0x50);
    cases.add(
        what, section,
        {{"datagram", to_hex(joined({long_header(first_byte, {}, dcid, scid), list_of(list)}))}},
        accepted({{"dcid", to_hex(dcid)}, {"scid", to_hex(scid)}, {"supported", json_of(list)}}));
  };
  const auto bad = [&](const std::string& what, const Buffer& datagram) {
    cases.add(what, section, {{"datagram", to_hex(datagram)}}, dropped());
  };
  good("one version", 0xc0, 8, 5, {kVersion1});
  good("several versions keep their order", 0xc0, 8, 5, {kVersion2, kVersion1, kDraft29});
  good("a reserved version first", 0xc0, 8, 5, {kGrease, kVersion1});
  good("only unknown versions", 0xc0, 8, 5, {kUnassigned, {0xffffffff}});
  good("a version twice", 0xc0, 8, 5, {kVersion1, kVersion1});
  good("290 versions", 0xc0, 8, 5, Versions(290, kUnassigned));
  good("no fixed bit", 0x80, 8, 5, {kVersion1});
  good("every unused bit set, as in a v1 Retry", 0xff, 8, 5, {kVersion1});
  good("empty IDs", 0xc0, 0, 0, {kVersion1});
  for (const std::size_t size : {21U, 255U}) {
    good(text("a DCID of ", size, " bytes"), 0xc0, size, 5, {kVersion1});
    good(text("an SCID of ", size, " bytes"), 0xc0, 8, size, {kVersion1});
  }
  const Buffer header = long_header(0xc0, {}, counting(8, 0x10), counting(5, 0x50));
  bad("no version", header);
  bad("an SCID that is cut short", first_of(header, header.size() - 1));
  for (const std::size_t size : {1U, 3U, 5U, 6U, 7U}) {
    bad(text("a list of ", size, " bytes"),
        joined({header, first_of(list_of({kVersion1, kVersion2}), size)}));
  }
  return cases;
}

}  // namespace quicvet::vectors
