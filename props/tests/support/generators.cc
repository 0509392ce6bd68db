#include "props/tests/support/generators.h"

#include "props/model/parameters.h"
#include "props/model/tls.h"
#include "props/tests/support/property.h"

namespace quicvet::props::gen {
namespace {

using model::put;

void put_any_varint(Buffer& out, std::uint64_t value) {
  model::put_varint(out, value, varint_size());
}

void put_with_length(Buffer& out, Bytes content) {
  put_any_varint(out, content.size());
  put(out, content);
}

// Mostly `usual`.
std::uint64_t or_rarely(std::uint64_t usual, std::initializer_list<std::uint64_t> others) {
  return one_in(8) ? element_of(others) : usual;
}

Buffer id_or_too_long() { return one_in(10) ? bytes(21) : connection_id(); }

// Each range takes a little of what is left below, or all of it, or one too many.
void put_ack(Buffer& out) {
  const bool with_ecn = flag();
  std::uint64_t left = varint_value();
  const std::uint64_t ranges = below(3);
  const auto take = [&left] {
    const std::uint64_t taken =
        std::min(or_rarely(std::min(below(3), left), {left, left + 1}), model::kLargestVarint);
    left -= std::min(taken, left);
    return taken;
  };
  out.push_back(with_ecn ? 3 : 2);
  for (const std::uint64_t field : {+left, varint_value(), ranges, take()})
    put_any_varint(out, field);
  for (std::uint64_t range = 0; range < ranges; ++range) {
    left -= std::min<std::uint64_t>(2, left);
    for (const std::uint64_t field : {take(), take()}) put_any_varint(out, field);
  }
  for (int count = 0; with_ecn && count < 3; ++count) put_any_varint(out, varint_value());
}

void put_frame(Buffer& out) {
  switch (below(9)) {
    case 0: return put(out, Buffer(between(1, 5)));
    case 1: return out.push_back(1);
    case 2:
    case 3:
    case 4: return put_ack(out);
    case 5:
    case 6:
      out.push_back(6);
      put_any_varint(out, varint_value());
      return put_with_length(out, bytes(0, 3));
    case 7:
      out.push_back(0x1c);
      for (int field = 0; field < 2; ++field) put_any_varint(out, varint_value());
      return put_with_length(out, bytes(0, 70));
    default: return put_any_varint(out, below(34));
  }
}

Buffer integer_value(std::uint64_t id) {
  const std::uint64_t limit = id == 0x03   ? 1200
                              : id == 0x0a ? 20
                              : id == 0x0b ? 16383
                              : id == 0x0e ? 2
                                           : 1ULL << 60;
  Buffer value;
  put_any_varint(value, one_in(4) ? varint_value() : or_rarely(limit, {limit - 1, limit + 1}));
  return one_in(10) ? maybe_damaged(value) : value;
}

Buffer preferred_address() {
  Buffer value = bytes(24);
  model::put_vector(value, id_or_too_long(), 1);
  put(value, bytes(or_rarely(16, {15, 17})));
  return value;
}

Buffer parameter_value(std::uint64_t id) {
  if (id == 0x00 || id == 0x0f || id == 0x10) return id_or_too_long();
  if (id == 0x02) return bytes(or_rarely(16, {15, 17}));
  if (id == 0x0c) return bytes(or_rarely(0, {1}));
  if (id == 0x0d) return preferred_address();
  if (id == 0x11 || id == 0xff73db) return version_information();
  return id < 0x11 ? integer_value(id) : bytes(0, 8);
}

void put_extension(Buffer& out, std::uint64_t type, Bytes data) {
  model::put_number(out, type, 2);
  model::put_vector(out, data, 2);
}

Buffer alpn() {
  Buffer names;
  for (std::uint64_t count = or_rarely(1, {0, 2}); count > 0; --count) {
    const std::string_view name =
        one_in(4) ? one_of<std::string_view>({"hq-interop", "h", "h4", "h3-29", ""}) : "h3";
    model::put_vector(names, Buffer(name.begin(), name.end()), 1);
  }
  Buffer data;
  model::put_vector(data, names, 2);
  return one_in(8) ? maybe_damaged(data) : data;
}

}  // namespace

const model::Version& version() { return element_of(model::versions()); }

std::uint32_t version_number() {
  const auto any = static_cast<std::uint32_t>(number(0xffffffff));
  switch (below(10)) {
    case 7: return (any & 0xf0f0f0f0) | 0x0a0a0a0a;
    case 8: return any ^ 0x0a0a0a0a;
    case 9: return 0;
    default: return version().number;
  }
}

Buffer version_list(std::size_t least, std::size_t most) {
  Buffer list;
  for (std::uint64_t count = between(least, most); count > 0; --count)
    model::put_number(list, version_number(), 4);
  return list;
}

std::uint64_t varint_value() { return number(model::kLargestVarint); }

std::size_t varint_size() { return one_in(3) ? std::size_t{2} << below(3) : 1; }

Buffer connection_id() { return bytes(0, 20); }

Buffer packet(Bytes dcid) {
  const Buffer scid = id_or_too_long();
  const model::Version& its_version = version();
  const auto low_bits = static_cast<std::uint8_t>(byte() & 0x4f);
  const auto other = [&](unsigned first_byte, std::uint32_t number, Bytes rest) {
    const Buffer long_id = one_in(4) ? bytes(21, 255) : scid;
    return model::long_header_bytes(
        {static_cast<std::uint8_t>(first_byte), number, dcid, long_id, rest});
  };
  switch (below(8)) {
    case 5:
      return other(0x80U + its_version.type_bits(model::Kind::retry) * 16U + low_bits,
                   its_version.number, bytes(15, 24));
    case 6: return other(0x80U | byte(), 0, version_list(0, 3));
    case 7: return other(0x80U | byte(), version_number() ^ 0x0100, bytes(0, 30));
    default: break;
  }
  const model::Kind kind = flag() ? element_of(model::kNumberedKinds) : model::Kind::initial;
  const Buffer token = bytes(kind == model::Kind::initial ? number(70) : 0);
  const Buffer payload = flag() ? frames() : Buffer(below(5));
  Buffer whole = model::header_bytes({.kind = kind,
                                      .version = &its_version,
                                      .dcid = dcid,
                                      .scid = scid,
                                      .token = token,
                                      .number = number(0xffffffff),
                                      .number_size = between(1, 4),
                                      .fixed_bit = !one_in(4),
                                      .reserved_bits = one_in(8) ? 1U : 0U,
                                      .token_length_size = varint_size(),
                                      .length_size = varint_size()},
                                     payload.size());
  put(whole, payload);
  put(whole, bytes(16));
  return whole;
}

Buffer datagram() {
  const Buffer dcid = id_or_too_long();
  Buffer whole = packet(dcid);
  for (std::uint64_t more = below(3); more > 0; --more)
    put(whole, packet(one_in(4) ? bytes(dcid.size()) : dcid));
  if (one_in(4)) put(whole, bytes(1, 50));
  return whole;
}

Buffer frames() {
  Buffer payload;
  for (std::uint64_t count = between(1, 3); count > 0; --count) put_frame(payload);
  return payload;
}

Buffer version_information() {
  Buffer value = version_list(1, 4);
  if (!one_in(4)) put(value, to_buffer(Bytes(value).first(4)));
  return one_in(4) ? maybe_damaged(value) : value;
}

Buffer parameters(Role sender) {
  Buffer list;
  for (std::uint64_t count = below(4); count > 0; --count) {
    std::uint64_t id =
        one_in(3) ? one_of<std::uint64_t>({0x11, 0xff73db, 0x0d, 0x0f, varint_value()}) : below(19);
    const bool only_a_servers = id == 0x00 || id == 0x02 || id == 0x0d || id == 0x10;
    if (only_a_servers && sender == Role::client && flag()) id = 0x0f;
    put_any_varint(list, id);
    put_with_length(list, parameter_value(id));
  }
  return list;
}

Buffer extensions(Role sender, const model::Version& version) {
  Buffer list;
  if (!one_in(10)) put_extension(list, 16, alpn());
  if (one_in(3)) put_extension(list, or_rarely(number(0xffff), {16}), bytes(0, 5));
  put_extension(list, or_rarely(version.parameters_extension, {57, 0xffa5, 58}),
                parameters(sender));
  return one_in(8) ? maybe_damaged(list) : list;
}

Buffer hello(std::uint8_t type, const model::Version& version) {
  const Buffer random = bytes(32);
  const Buffer session_id = bytes(or_rarely(0, {1, 32, 33}));
  Buffer suites;
  model::put_number(suites, between(0x1300, 0x1305), 2);
  if (type == model::kClientHello) suites.resize(or_rarely(2, {0, 1, 3, 4}));
  const Buffer methods(or_rarely(1, {0, 2}));
  const Buffer list =
      extensions(type == model::kClientHello ? Role::client : Role::server, version);
  return model::hello_bytes(type,
                            {model::kFine, 0x0303, random, session_id, suites, methods, list});
}

SealablePacket::SealablePacket() {
  header = {.kind = element_of(model::kNumberedKinds),
            .version = &version(),
            .number = varint_value(),
            .number_size = 1 + below(4),
            .fixed_bit = !one_in(4),
            .spin_bit = flag(),
            .key_phase = flag(),
            .reserved_bits = static_cast<unsigned>(or_rarely(0, {1, 2, 3})),
            .token_length_size = varint_size(),
            .length_size = varint_size()};
  sender = flag() ? Role::server : Role::client;
  suite = element_of(model::kSuites);
  header.dcid = dcid_bytes = connection_id();
  header.scid = scid_bytes = connection_id();
  header.token = token_bytes = bytes(header.kind == model::Kind::initial ? number(70) : 0);
  secret = secret_bytes = bytes(model::hash_size(suite));
  payload = payload_bytes =
      bytes(4 - header.number_size + (one_in(16) ? between(16300, 16400) : number(1200)));
  if (header.number > 0) largest_received = header.number - 1;
  note(text(header.version->name, " packet from the ", sender, ", suite ", hex_number(suite),
            ", secret ", secret, ", number ", header.number,
            "\n  header: ", model::header_bytes(header, payload.size()), "\n  payload: ", payload));
}

}  // namespace quicvet::props::gen
