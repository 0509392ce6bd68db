#include "props/tests/support/values.h"

#include "props/rules/wire/agreement.h"

namespace quicvet::rules {
namespace {

const Rule kValueRoundTrip("value.round-trip");

template <typename... Fields>
std::string listed(const Fields&... fields) {
  return (text(fields, " ") + ...);
}

// How wide a varint was written is no part of a value.
struct FieldsOf {
  std::string operator()(const wire::LongHeader& h) const {
    return listed(h.first_byte, h.version.value, h.dcid.bytes, h.scid.bytes, h.rest);
  }
  std::string operator()(const wire::ShortHeader& h) const {
    return listed(h.first_byte, h.dcid.bytes, h.rest);
  }
  std::string operator()(const wire::Packet& p) const {
    return listed(static_cast<int>(p.type), p.first_byte, p.version.value, p.dcid.bytes,
                  p.scid.bytes, p.token, p.body);
  }
  std::string operator()(const wire::VersionNegotiation& p) const {
    return listed(p.unused_bits, p.dcid.bytes, p.scid.bytes, p.supported.bytes());
  }
  std::string operator()(const wire::VersionInformation& i) const {
    return listed(i.chosen.value, i.available.bytes());
  }
  std::string operator()(const wire::TransportParameter& p) const {
    return listed(p.id.value, p.value);
  }
  std::string operator()(const wire::PaddingFrames& f) const { return listed("PADDING", f.count); }
  std::string operator()(const wire::PingFrame& /*ping*/) const { return "PING"; }
  std::string operator()(const wire::AckFrame& f) const {
    return listed("ACK", f.largest.value, f.delay.value, f.range_count.value, f.first_range.value,
                  f.ranges, f.ecn_counts);
  }
  std::string operator()(const wire::CryptoFrame& f) const {
    return listed("CRYPTO", f.offset.value, f.data);
  }
  std::string operator()(const wire::ConnectionCloseFrame& f) const {
    return listed("CONNECTION_CLOSE", f.code.value, f.frame_type.value, f.reason);
  }
  std::string operator()(const wire::Frame& frame) const { return std::visit(*this, frame); }
  std::string operator()(const wire::ClientHello& h) const {
    return listed(h.legacy_version, h.random, h.session_id, h.cipher_suites, h.compression_methods,
                  h.extensions);
  }
  std::string operator()(const wire::ServerHello& h) const {
    return listed(h.legacy_version, h.random, h.session_id, h.cipher_suite, h.compression_method,
                  h.extensions);
  }
  std::string operator()(const wire::EncryptedExtensions& m) const { return listed(m.extensions); }
};

template <typename Value, typename Parse>
Verdict comes_back(const Value& value, const Parse& parse) {
  const Result<Buffer> written = wire::encode(value);
  QUICVET_CHECK(refused_unless(kValueRoundTrip, "writing", true, written));
  const Result<Value> parsed = parse(Bytes(*written));
  QUICVET_CHECK(dropped_unless(kValueRoundTrip, "parsing", true, parsed));
  return kValueRoundTrip.expect_equal("fields", FieldsOf{}(value), FieldsOf{}(*parsed));
}

template <typename Value>
Verdict comes_back_through(const Value& value, Result<Value> (*parse)(wire::Reader&)) {
  return comes_back(value, [parse](Bytes bytes) {
    wire::Reader reader(bytes);
    return parse(reader);
  });
}

template <typename Message>
Verdict message_comes_back(const Message& message, Result<Message> (*parse)(Bytes)) {
  return comes_back(message, [parse](Bytes bytes) {
    wire::Reader reader(bytes);
    return parse(wire::next_message(reader).value_or(wire::HandshakeMessage{}).body);
  });
}

}  // namespace

Verdict reads_back(const wire::LongHeader& header) {
  return comes_back(header, wire::parse_long_header);
}

Verdict reads_back(const wire::ShortHeader& header) {
  return comes_back(
      header, [&](Bytes bytes) { return wire::parse_short_header(bytes, header.dcid.size()); });
}

Verdict reads_back(const wire::Packet& packet) {
  return comes_back(packet,
                    [&](Bytes bytes) { return wire::parse_packet(bytes, {packet.dcid.size()}); });
}

Verdict reads_back(const wire::VersionNegotiation& packet) {
  return comes_back(packet, wire::parse_version_negotiation);
}

Verdict reads_back(const wire::VersionInformation& information) {
  return comes_back(information, [](Bytes bytes) {
    return wire::parse_version_information(bytes, Role::server);
  });
}

Verdict reads_back(const wire::TransportParameter& parameter) {
  return comes_back_through(parameter, wire::parse_transport_parameter);
}

Verdict reads_back(const wire::Frame& frame) {
  return comes_back_through(frame, wire::parse_frame);
}

Verdict reads_back(const wire::ClientHello& hello) {
  return message_comes_back(hello, wire::parse_client_hello);
}

Verdict reads_back(const wire::ServerHello& hello) {
  return message_comes_back(hello, wire::parse_server_hello);
}

Verdict reads_back(const wire::EncryptedExtensions& message) {
  return message_comes_back(message, wire::parse_encrypted_extensions);
}

}  // namespace quicvet::rules
