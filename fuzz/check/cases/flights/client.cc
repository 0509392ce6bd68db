#include "fuzz/check/cases/flights/client.h"

#include <algorithm>
#include <utility>

#include "fuzz/check/cases/encoding.h"
#include "fuzz/check/cases/flights/hello.h"
#include "fuzz/check/cases/flights/layout.h"
#include "lib/crypto/protection.h"
#include "lib/crypto/retry.h"
#include "lib/wire/datagram.h"
#include "lib/wire/frames.h"
#include "lib/wire/version_negotiation.h"
#include "props/rules/text.h"

namespace quicvet::check {
namespace {

class FlightClient {
 public:
  FlightClient(const Flight& flight, FlightPath& path)
      : flight_(flight),
        path_(path),
        source_(source_id_of(flight)),
        destination_(flight.bytes_for("destination", has(long_destination_id) ? 20 : 8)),
        token_(flight.bytes_for("token", token_size_of(flight))),
        number_(has(high_number)        ? 20'000'000
                : has(truncated_number) ? 1000
                                        : 0),
        number_size_(has(number_in_1_byte)    ? 1
                     : has(number_in_2_bytes) ? 2
                     : has(number_in_3_bytes) ? 3
                                              : 4) {
    // Servers mark their Retry tokens by the first byte, and close if such a token is wrong.
    if (!token_.empty()) token_.front() = 0x5a;
  }

  Buffer run() {
    if (has(junk_datagram_first)) path_.send(junk(40), "40 bytes that are no QUIC");
    if (has(version_negotiation)) try_unknown_version();
    if (has(damaged_packet_first)) {
      FlightClient forger = *this;
      send_damaged(forger.seal(lay_out(flight_, server_name_of(flight_, "decoy")).front()));
    }
    const std::vector<DatagramPayloads> all = lay_out(flight_, server_name_of(flight_));
    if (has(wrong_tag)) {
      send_damaged(seal(all.front()));
      return key_id_;
    }
    if (has(retry)) {
      send_all(std::span(all).first(has(retry_midway) ? 1 : all.size()), false);
      follow_retry();
    }
    send_all(all, has(acknowledged));
    return key_id_;
  }

 private:
  using enum Variation;

  struct Sealed {
    Buffer bytes;
    std::string words;
    std::size_t end_of_initials = 0;
  };

  bool has(Variation variation) const { return flight_.has(variation); }
  const VersionSpec& spec() const { return flight_.spec(); }
  void send(const Sealed& datagram) { path_.send(datagram.bytes, datagram.words); }

  // It has neither the long form nor the fixed bit.
  Buffer junk(std::size_t size) const { return joined({0x2a}, counting(size - 1, 0xc1)); }

  static Buffer protect(const crypto::KeyMaterial& material, const wire::PlainHeader& header,
                        Bytes payload) {
    crypto::PacketKeys keys(material);
    return written([&](wire::Writer& out) { crypto::seal(keys, header, payload, out).value(); });
  }

  wire::PlainHeader header_for(PacketType type, std::uint64_t number) const {
    const bool is_initial = type == PacketType::initial;
    return {.type = type,
            .spec = &spec(),
            .dcid = {destination_},
            .scid = {source_},
            .token = is_initial ? token_ : Bytes(),
            .number = {number},
            .number_size = number_size_,
            .fixed_bit = !has(fixed_bit_clear),
            .token_length_width = std::uint8_t(is_initial && has(wide_token_length) ? 8 : 0),
            .length_width = std::uint8_t(has(wide_length) ? 8 : 2)};
  }

  // Under a secret that no server has, as its ticket is unknown too.
  Buffer zero_rtt_packet() {
    const auto secret = crypto::Secret::from(flight_.bytes_for("early", 32)).value();
    return protect(crypto::derive_keys(spec(), crypto::kInitialSuite, secret),
                   header_for(PacketType::zero_rtt, early_number_++), Buffer(16, 1));
  }

  Sealed seal(const DatagramPayloads& packets, bool with_zero_rtt = false) {
    const std::size_t size = has(large_datagram) ? 1452 : wire::kMinInitialDatagramSize;
    Buffer after = with_zero_rtt ? zero_rtt_packet() : Buffer();
    if (has(junk_after_packet)) after = joined(after, junk(30));
    Sealed datagram;
    for (const InitialPayload& packet : packets) {
      const wire::PlainHeader header = header_for(PacketType::initial, number_);
      datagram.words += text(datagram.words.empty() ? "" : ", ", spec().name, " Initial ", number_,
                             ack_.empty() ? "" : " ACK", packet.words);
      largest_sent_ = number_;
      number_ += has(numbers_skipped) ? 3U : 1U;
      Buffer payload = joined(std::exchange(ack_, {}), packet.frames);
      payload.resize(std::max(payload.size(), wire::min_payload_size(number_size_)));
      if (&packet == &packets.back() && !has(zeros_after_packet)) {
        const std::size_t rest =
            written([&](wire::Writer& out) { write_header(out, header, 0); }).size() +
            wire::kTagSize + datagram.bytes.size() + after.size();
        payload.resize(std::max(payload.size() + rest, size) - rest);
      }
      const auto keys = crypto::initial_keys(spec(), {key_id_}, Role::client);
      datagram.bytes = joined(datagram.bytes, protect(keys, header, payload));
    }
    datagram.end_of_initials = datagram.bytes.size();
    datagram.bytes = joined(datagram.bytes, after);
    datagram.bytes.resize(std::max(datagram.bytes.size(), size));
    datagram.words += text(with_zero_rtt ? ", 0-RTT" : "", has(junk_after_packet) ? ", junk" : "",
                           has(zeros_after_packet) ? ", zeros" : "");
    return datagram;
  }

  void send_damaged(Sealed datagram) {
    wire::DatagramReader packets(datagram.bytes);
    while (packets.next()) {
      const std::size_t end = datagram.bytes.size() - packets.rest().size();
      if (end <= datagram.end_of_initials) datagram.bytes[end - 1] ^= 1;
    }
    path_.send(datagram.bytes, datagram.words + ", with a wrong tag");
  }

  void send_all(std::span<const DatagramPayloads> all, bool awaits_ack) {
    const DatagramPayloads ping{{wire::encode(wire::Frame(wire::PingFrame{})).value(), " PING"}};
    if (has(zero_rtt_first)) path_.send(zero_rtt_packet(), text(spec().name, " 0-RTT"));
    std::vector<Sealed> queue;
    for (const DatagramPayloads& packets : all) {
      queue.push_back(seal(packets, has(zero_rtt_coalesced) && &packets == &all.back()));
      if (&packets != &all.front()) continue;
      if (has(datagram_repeated)) queue.push_back(Sealed(queue.front()));
      if (awaits_ack) {
        for (const Sealed& datagram : std::exchange(queue, {})) send(datagram);
        follow_ack();
      }
      if (has(ping_packet_between)) queue.push_back(seal(ping));
    }
    if (has(datagrams_reversed)) std::ranges::reverse(queue);
    // Sent last, since a client's first packet starts its ClientHello (RFC 9000 section 17.2.2).
    if (has(ping_packet_first)) send(seal(ping));
    for (const Sealed& datagram : queue) send(datagram);
  }

  void try_unknown_version() {
    const bool keeps_ids = has(same_ids_after_vn);
    const Buffer to = keeps_ids ? destination_ : flight_.bytes_for("earlier destination", 8);
    const Buffer from = keeps_ids ? source_ : flight_.bytes_for("earlier source", 8);
    const Buffer first = written([&](wire::Writer& out) {
      out.u8(0xc3);
      out.u32(0x1a2a3a4a);
      out.prefixed(1, to);
      out.prefixed(1, from);
      // What follows would be the empty token and the Length of a v1 Initial.
      out.u8(0);
      out.varint({wire::kMinInitialDatagramSize - out.size() - 2, 2});
      out.bytes(flight_.bytes_for("unknown", wire::kMinInitialDatagramSize - out.size()));
    });
    path_.send(first, "a packet of version 0x1a2a3a4a");
    const wire::StoredVersionList versions(std::array{spec().number});
    const wire::VersionNegotiation answer{
        .dcid = {from}, .scid = {to}, .supported = versions.view()};
    path_.receive(PacketType::version_negotiation, wire::encode(answer).value(),
                  text("VN packet that lists ", spec().name));
  }

  // RFC 9000 section 17.2.5.2
  void follow_retry() {
    const Buffer id = flight_.bytes_for("Retry ID", 8);
    const Buffer new_token = flight_.bytes_for("Retry token", 48);
    const Buffer likely = written([&](wire::Writer& out) {
      crypto::write_retry(spec(), {destination_}, {{source_}, {id}, new_token}, out).value();
    });
    const Buffer datagram = path_.receive(PacketType::retry, likely, "Retry");
    const wire::Packet packet = wire::parse_packet(datagram).value();
    key_id_ = destination_ = to_buffer(packet.scid.bytes);
    token_ = to_buffer(packet.token);
  }

  // The client takes the server's ID, and keeps its keys (RFC 9001 section 5.2).
  void follow_ack() {
    const auto material = crypto::initial_keys(spec(), {key_id_}, Role::server);
    const Buffer id = flight_.bytes_for("server ID", 8);
    const auto ack_of = [](std::uint64_t number, Bytes counts) {
      return wire::encode(wire::Frame(wire::AckFrame{.largest = {number}, .ecn_counts = counts}))
          .value();
    };
    const Buffer likely = protect(material, {.spec = &spec(), .dcid = {source_}, .scid = {id}},
                                  ack_of(largest_sent_, {}));
    const Buffer datagram = path_.receive(PacketType::initial, likely,
                                          text(spec().name, " Initial ACK, from a new ID"));
    crypto::PacketKeys keys(material);
    Buffer scratch(datagram.size());
    const wire::PlainHeader header =
        crypto::open(keys, wire::parse_packet(datagram).value(), {}, scratch).value().header;
    destination_ = to_buffer(header.scid.bytes);
    if (has(truncated_number)) number_size_ = 1;
    if (has(ack_frame)) ack_ = ack_of(header.number.value, Buffer(has(ack_with_ecn) ? 3 : 0));
  }

  const Flight& flight_;
  FlightPath& path_;
  Buffer source_;
  Buffer destination_;
  Buffer key_id_ = destination_;
  Buffer token_;
  Buffer ack_;  // For the next packet.
  std::uint64_t number_;
  std::uint64_t largest_sent_ = 0;
  std::uint64_t early_number_ = 0;
  std::uint8_t number_size_;
};

}  // namespace

Buffer send_flight(const Flight& flight, FlightPath& path) {
  return FlightClient(flight, path).run();
}

}  // namespace quicvet::check
