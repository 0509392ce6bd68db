// Cases for keys, packet protection and key updates.
#include "lib/crypto/protection.h"

#include <algorithm>
#include <iterator>

#include "fuzz/selftest/self_check.h"
#include "fuzz/vectors/cases.h"
#include "lib/crypto/provider.h"

namespace quicvet::vectors {
namespace {

using crypto::Suite;
using selftest::name_of;

std::vector<Suite> available_suites() {
  std::vector<Suite> suites;
  std::ranges::copy_if(crypto::kSuites, std::back_inserter(suites), crypto::is_available);
  return suites;
}

// Where keys come from: a connection ID for Initial keys, or else a TLS secret.
struct KeySource {
  const VersionSpec* spec;
  Suite suite = crypto::kInitialSuite;
  std::optional<Buffer> dcid;
  Role sender = Role::client;
  std::uint64_t updates = 0;

  std::string name() const {
    return text(spec->name, " ", dcid ? text(sender, " Initial") : name_of(suite));
  }

  crypto::Secret first_secret() const {
    if (dcid) return crypto::initial_traffic_secret(*spec, {*dcid}, sender);
    return crypto::Secret::from(counting(crypto::secret_size(suite), 0x30)).value();
  }

  crypto::Secret secret() const {
    crypto::Secret current = first_secret();
    for (std::uint64_t i = 0; i < updates; ++i)
      current = crypto::next_secret(*spec, suite, current);
    return current;
  }

  crypto::KeyMaterial keys() const {
    crypto::KeyMaterial material = crypto::derive_keys(*spec, suite, secret());
    material.header_key = crypto::derive_keys(*spec, suite, first_secret()).header_key;
    return material;
  }

  KeySource after(std::uint64_t count) const { return {spec, suite, dcid, sender, count}; }

  Json json() const {
    if (dcid)
      return {{"version", json_of(spec->number)},
              {"initial_dcid", to_hex(*dcid)},
              {"sender", text(sender)}};
    return {{"version", json_of(spec->number)},
            {"suite", name_of(suite)},
            {"secret", to_hex(first_secret().bytes())},
            {"key_updates", updates}};
  }
};

constexpr std::size_t kIdLength = 8;
const Buffer kPacketId = counting(kIdLength, 0x10);

struct Plain {
  PacketType type = PacketType::one_rtt;
  std::uint64_t number = 2;
  std::uint8_t number_size = 2;
  Buffer payload = {0x01, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
                    0,    0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x01};  // PING, PADDING, PING
  std::uint8_t reserved_bits = 0;
  bool key_phase = false;
};

struct Sealed {
  Buffer packet;
  Json opened;
};

Sealed seal(const VersionSpec& spec, const crypto::KeyMaterial& material, const Plain& plain) {
  const wire::PlainHeader header{.type = plain.type,
                                 .spec = &spec,
                                 .dcid = {kPacketId},
                                 .number = {plain.number},
                                 .number_size = plain.number_size,
                                 .key_phase = plain.key_phase,
                                 .reserved_bits = plain.reserved_bits};
  Buffer header_bytes;
  auto header_writer = wire::Writer::appending_to(header_bytes);
  wire::write_header(header_writer, header, plain.payload.size());
  Sealed sealed{{},
                accepted({{"header", to_hex(header_bytes)},
                          {"packet_number", json_of(plain.number)},
                          {"payload", to_hex(plain.payload)}})};
  crypto::PacketKeys keys(material);
  auto writer = wire::Writer::appending_to(sealed.packet);
  crypto::seal(keys, header, plain.payload, writer).value();
  return sealed;
}

Sealed seal(const KeySource& source, Plain plain) {
  plain.key_phase ^= source.updates % 2 == 1;
  return seal(*source.spec, source.keys(), plain);
}

// Adds cases whose receiver has the keys of `source`.
struct Receiver {
  Cases& cases;
  KeySource source;

  void gets(const std::string& what, const char* section, const Buffer& packet,
            const Json& expected, std::optional<std::uint64_t> largest = std::nullopt) const {
    cases.add(source.name() + what, section,
              {{"keys", source.json()},
               {"packet", to_hex(packet)},
               {"short_dcid_length", kIdLength},
               {"largest_packet_number", json_of(largest)}},
              expected);
  }

  void opens(const std::string& what, const char* section, const Plain& plain,
             std::optional<std::uint64_t> largest = std::nullopt) const {
    const Sealed sealed = seal(source, plain);
    gets(what, section, sealed.packet, sealed.opened, largest);
  }
};

// A version whose labels differ from those of `spec`.
const VersionSpec& with_other_labels(const VersionSpec& spec) {
  return *find_version(spec.label_prefix == "quic" ? kVersion2 : kVersion1);
}

Buffer flipped(Buffer bytes, std::size_t index, std::uint8_t bits = 0x01) {
  bytes.at(index) ^= bits;
  return bytes;
}

void add_initial_cases(Cases& cases, const VersionSpec& spec) {
  const Plain initial{.type = PacketType::initial};
  const Receiver server{cases, {.spec = &spec, .dcid = kPacketId}};
  const Receiver client{cases, {.spec = &spec, .dcid = counting(9, 0x90), .sender = Role::server}};
  const char* const secrets = "RFC 9001 section 5.2";
  server.opens("", secrets, initial);
  client.opens("", secrets, initial);
  server.opens(" whose number carries on in one byte", "RFC 9000 section 12.3",
               {PacketType::initial, 858, 1}, 857);
  client.gets(" sealed with the client's keys", secrets,
              seal({&spec, crypto::kInitialSuite, client.source.dcid}, initial).packet, dropped());
  client.gets(" sealed with keys from its own DCID", secrets,
              seal({&spec, crypto::kInitialSuite, kPacketId, Role::server}, initial).packet,
              dropped());
  for (const VersionSpec& other : known_versions()) {
    if (&other == &spec) continue;
    server.gets(text(" sealed with the keys of ", other.name), "RFC 9369 section 3.3.1",
                seal(spec, crypto::initial_keys(other, {kPacketId}, Role::client), initial).packet,
                dropped());
  }
  const Buffer packet = seal(server.source, initial).packet;
  server.gets(" with a changed DCID", "RFC 9001 section 5.3", flipped(packet, 6), dropped());
  server.gets(" with a changed reserved bit", "RFC 9001 section 5.3", flipped(packet, 0, 0x04),
              dropped());
  server.gets(" sealed with a reserved bit set", "RFC 9000 section 17.2",
              seal(server.source, {.type = PacketType::initial, .reserved_bits = 1}).packet,
              closed(0x0a));
  server.gets(" without frames", "RFC 9000 section 12.4",
              seal(server.source, {PacketType::initial, 2, 4, {}}).packet, closed(0x0a));
}

void add_suite_cases(Cases& cases, const KeySource& source) {
  const Receiver peer{cases, source};
  const char* const aead = "RFC 9001 section 5.3";
  peer.opens(" Handshake", aead, {.type = PacketType::handshake});
  peer.opens(" 0-RTT", aead, {.type = PacketType::zero_rtt});
  peer.opens(" 1-RTT", aead, {});
  const Buffer packet = seal(source, {}).packet;
  peer.gets(" with a changed tag", aead, flipped(packet, packet.size() - 1), dropped());
  peer.gets(text(" sealed with the labels of ", with_other_labels(*source.spec).name),
            "RFC 9369 section 3.3.2",
            seal({&with_other_labels(*source.spec), source.suite}, {}).packet, dropped());
  const Receiver updated{cases, source.after(1)};
  updated.opens(" after a key update", "RFC 9001 section 6.1", {});
  const auto all_new = crypto::derive_keys(*source.spec, source.suite, updated.source.secret());
  updated.gets(" after a key update that changed the header key", "RFC 9001 section 6.1",
               seal(*source.spec, all_new, {.key_phase = true}).packet, dropped());
}

// These do not depend on the version.
void add_number_cases(Cases& cases, const KeySource& source) {
  const Receiver peer{cases, source};
  const char* const aead = "RFC 9001 section 5.3";
  for (std::uint8_t size = 1; size <= 4; ++size) {
    const Plain least{.number_size = size, .payload = Buffer(std::max(1U, 4U - size), 0x01)};
    peer.opens(text(" with a ", size, "-byte number and the least payload"),
               "RFC 9001 section 5.4.2", least);
  }
  peer.opens(" with a number above 2^32", aead, {.number = 0x100000001}, 0xffffffff);
  peer.opens(" with number 2^62-1", aead, {.number = wire::kMaxVarint}, wire::kMaxVarint - 1);
  peer.gets(" whose number is outside the window", aead, seal(source, {.number = 0x10002}).packet,
            dropped(), 1);
  const Buffer packet = seal(source, {}).packet;
  peer.gets(" with a changed spin bit", aead, flipped(packet, 0, 0x20), dropped());
  peer.gets(" with a changed packet number", aead, flipped(packet, 2 + kIdLength), dropped());
  peer.gets(" with a change inside the sample", aead, flipped(packet, 5 + kIdLength), dropped());
  peer.gets(" with a change after the sample", aead, flipped(packet, packet.size() - 17),
            dropped());
  peer.gets(" without its last byte", aead, first_of(packet, packet.size() - 1), dropped());
  peer.gets(" sealed with a reserved bit set", "RFC 9000 section 17.3.1",
            seal(source, {.reserved_bits = 2}).packet, closed(0x0a));
}

struct Arrival {
  std::uint64_t updates;
  std::uint64_t number;
  enum Fate : std::uint8_t { opens, is_dropped, may_open } fate = opens;
  bool wrong_phase = false;
};

void add_sequence(Cases& cases, const KeySource& source, const char* what, const char* section,
                  const std::vector<Arrival>& arrivals) {
  Json packets = Json::array();
  Json at_most = Json::array();
  Json at_least = Json::array();
  for (const Arrival& arrival : arrivals) {
    const Plain plain{.number = arrival.number, .key_phase = arrival.wrong_phase};
    packets.push_back(to_hex(seal(source.after(arrival.updates), plain).packet));
    at_most.push_back(arrival.fate == Arrival::is_dropped ? Json() : json_of(arrival.number));
    at_least.push_back(arrival.fate == Arrival::opens ? json_of(arrival.number) : Json());
  }
  std::vector<Json> others;
  if (at_least != at_most) others.push_back(accepted({{"packet_numbers", at_least}}));
  cases.add(source.name() + what, section,
            {{"keys", source.json()}, {"packets", packets}, {"short_dcid_length", kIdLength}},
            accepted({{"packet_numbers", at_most}}), others);
}

}  // namespace

Cases key_cases() {
  Cases cases(
      "keys",
      "Derive the keys of one sender. After key updates, hp is still that of the first secret.");
  const auto add = [&](const std::string& what, const char* section, const KeySource& source) {
    const crypto::KeyMaterial keys = source.keys();
    cases.add(source.name() + what, section, {{"keys", source.json()}},
              accepted({{"secret", to_hex(source.secret().bytes())},
                        {"key", to_hex(keys.key.bytes())},
                        {"iv", to_hex(keys.iv.bytes())},
                        {"hp", to_hex(keys.header_key.bytes())}}));
  };
  for (const VersionSpec& spec : known_versions()) {
    for (const Role sender : {Role::client, Role::server}) {
      add(" keys of the RFC's sample", "RFC 9001 section 5.2",
          {.spec = &spec, .dcid = from_hex("8394c8f03e515708"), .sender = sender});
    }
    add(" keys from an empty ID", "RFC 9001 section 5.2", {.spec = &spec, .dcid = Buffer()});
    add(" keys from an ID of 20 bytes", "RFC 9001 section 5.2",
        {.spec = &spec, .dcid = counting(20, 0x10)});
    for (const Suite suite : available_suites()) {
      add(" first keys", "RFC 9001 section 5.1", {&spec, suite});
      add(" keys after two updates", "RFC 9001 section 6.1",
          {.spec = &spec, .suite = suite, .updates = 2});
    }
  }
  return cases;
}

Cases packet_protection_cases() {
  Cases cases("packet_protection",
              "Open one packet with the keys given. Sealing the expected header and payload gives "
              "the packet again.");
  for (const VersionSpec& spec : known_versions()) {
    add_initial_cases(cases, spec);
    for (const Suite suite : available_suites()) add_suite_cases(cases, {&spec, suite});
  }
  for (const Suite suite : available_suites())
    add_number_cases(cases, {find_version(kVersion1), suite});
  return cases;
}

Cases key_update_cases() {
  Cases cases("key_update",
              "Receive 1-RTT packets in this order, on a confirmed connection, and acknowledge "
              "each that opens. The "
              "result is each packet's number, or null if it is dropped.");
  for (const VersionSpec& spec : known_versions()) {
    for (const Suite suite : available_suites()) {
      add_sequence(cases, {&spec, suite}, " through three updates", "RFC 9001 section 6.2",
                   {{0, 0}, {1, 1}, {1, 2}, {2, 3}, {3, 4}});
    }
  }
  for (const Version version : {kVersion1, kVersion2}) {
    const KeySource source{find_version(version)};
    constexpr auto kDropped = Arrival::is_dropped;
    add_sequence(cases, source, " with a late packet of the old keys", "RFC 9001 section 6.5",
                 {{0, 0}, {1, 2}, {0, 1, Arrival::may_open}, {1, 3}});
    add_sequence(cases, source, " with the new keys' packets out of order", "RFC 9001 section 6.5",
                 {{0, 0}, {1, 3}, {1, 1}, {1, 2}});
    add_sequence(cases, source, " with the next phase on old keys", "RFC 9001 section 6.3",
                 {{0, 0}, {0, 1, kDropped, true}, {0, 2}, {1, 3}});
    add_sequence(cases, source, " with the old phase on next keys", "RFC 9001 section 6.3",
                 {{0, 0}, {1, 1, kDropped, true}, {0, 2}});
    add_sequence(cases, source, " whose first packet has the wrong phase", "RFC 9001 section 5.5",
                 {{0, 0, kDropped, true}, {0, 1}});
    add_sequence(cases, source, " that skips two generations", "RFC 9001 section 6.3",
                 {{0, 0}, {3, 1, kDropped}, {1, 2}});
    add_sequence(cases, source, " with a forged number far ahead", "RFC 9001 section 5.5",
                 {{0, 0}, {2, 0xffff, kDropped}, {0, 1}});
  }
  return cases;
}

}  // namespace quicvet::vectors
