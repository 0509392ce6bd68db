#include "fuzz/check/subjects/reader/tests/switchable_reader.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "fuzz/support/as_text.h"
#include "lib/crypto/protection.h"
#include "lib/crypto/retry.h"
#include "lib/wire/datagram.h"
#include "lib/wire/frames.h"
#include "lib/wire/tls.h"
#include "lib/wire/transport_parameters.h"

namespace quicvet::check {
namespace {

class WatchedConnection {
 public:
  explicit WatchedConnection(std::string_view mistake) : mistake_(mistake) {}

  void trip(std::string_view mistake, bool is_met) { is_lost_ |= is_met && mistake == mistake_; }

  void from_client(Bytes datagram) {
    trip("datagram-repeated", !datagrams_.insert(to_buffer(datagram)).second);
    trip("large-datagram", datagram.size() > 1350);
    trip("junk-datagram-first", (datagram[0] & 0xc0) == 0);
    wire::DatagramReader packets(datagram, {}, wire::OtherIds::keep);
    unsigned initials = 0;
    ++datagram_count_;
    while (const auto packet = packets.next()) {
      if (packet->type == PacketType::unknown) unknown_id_ = to_buffer(packet->dcid.bytes);
      trip(initials > 0 ? "zero-rtt-coalesced" : "zero-rtt-first",
           packet->type == PacketType::zero_rtt);
      trip("junk-after-packet", initials > 0 && packet->type == PacketType::one_rtt);
      if (packet->type != PacketType::initial) continue;
      trip("coalesced", ++initials > 1);
      // RFC 9000 section 14.1
      if (datagram.size() >= 1200) read_initial(*packet);
    }
    trip("zeros-after-packet", initials > 0 && !packets.rest().empty() && packets.rest()[0] == 0);
  }

  void from_server(Bytes datagram) {
    const wire::Packet packet = wire::parse_packet(datagram).value();
    trip("version-negotiation", packet.type == PacketType::version_negotiation);
    if (packet.type != PacketType::retry || !crypto::verify_retry(packet, {key_id_})) return;
    trip("retry", true);
    trip("retry-midway", !is_whole());
    if (is_whole()) return void(is_done_ = true);
    key_id_ = to_buffer(packet.scid.bytes);
    pieces_.clear();
    stream_.clear();
  }

  std::string name() {
    if (!is_whole()) return "";
    const wire::ClientHello hello = wire::parse_client_hello(Bytes(stream_).subspan(4)).value();
    trip("hello-of-4-kb", stream_.size() > 2048);
    trip("hello-of-8-kb", stream_.size() > 4096);
    trip("many-suites", hello.cipher_suites.size() > 255);
    std::string_view found;
    unsigned count = 0;
    for (wire::Reader list(hello.extensions); const auto extension = wire::next_extension(list);) {
      trip("many-extensions", ++count > 64);
      read_extension(*extension);
      if (extension->type != 0) continue;
      found = as_text(extension->data.subspan(5));
      trip("name-last", list.empty());
    }
    trip("long-name", found.size() > 80);
    trip("name-in-capitals",
         std::ranges::any_of(found, [](char c) { return c >= 'A' && c <= 'Z'; }));
    read_cuts(static_cast<std::size_t>(found.data() - as_text(stream_).data()), found.size());
    return is_lost_ ? "" : std::string(found) + "\n";
  }

 private:
  struct Piece {
    std::size_t start;
    std::size_t end;
    Buffer data;
    unsigned packet;
    unsigned datagram;
  };

  bool is_whole() const {
    return stream_.size() >= 4 &&
           stream_.size() == 4 + wire::big_endian(Bytes(stream_).subspan(1, 3));
  }

  void read_initial(const wire::Packet& packet) {
    if (is_done_) return;
    trip(packet.spec->name, true);
    trip("long-destination-id", packet.dcid.size() > 18);
    trip("long-source-id", packet.scid.size() > 18);
    trip("empty-source-id", packet.scid.size() == 0);
    trip("token", !packet.token.empty());
    trip("long-token", packet.token.size() > 255);
    trip("wide-token-length", packet.token_length_width > 2);
    trip("wide-length", packet.length_width > 2);
    trip("fixed-bit-clear", (packet.first_byte & 0x40) == 0);
    trip("same-ids-after-vn", same_bytes(packet.dcid.bytes, unknown_id_));
    if (key_id_.empty()) key_id_ = to_buffer(packet.dcid.bytes);
    trip("acknowledged", !same_bytes(packet.dcid.bytes, key_id_));

    crypto::PacketKeys keys(crypto::initial_keys(*packet.spec, {key_id_}, Role::client));
    Buffer scratch(packet.bytes.size());
    auto opened = crypto::open(keys, packet, largest_, scratch);
    trip("damaged-packet-first", !opened);
    if (!opened && mistake_ == "wrong-tag") return forgive(packet, keys);
    if (!opened) return;
    read_number(opened->header);
    read_frames(opened->payload);
  }

  // Stands for a reader that decrypts and checks no tag; it prefers a packet that is sound.
  void forgive(const wire::Packet& packet, crypto::PacketKeys& keys) {
    Buffer mended = to_buffer(packet.bytes);
    mended.back() ^= 1;
    Buffer scratch(mended.size());
    const auto opened = crypto::open(keys, wire::parse_packet(mended).value(), {}, scratch);
    if (!opened) return;
    read_frames(opened->payload);
    is_unproven_ = true;
  }

  void read_number(const wire::PlainHeader& header) {
    const std::uint64_t number = header.number.value;
    const bool is_truncated = number >> 8 * header.number_size != 0;
    trip("truncated-number", is_truncated);
    trip("number-in-1-byte", header.number_size == 1 && !is_truncated);
    trip("number-in-2-bytes", header.number_size == 2);
    trip("number-in-3-bytes", header.number_size == 3);
    trip("high-number", number > 0xffffff);
    trip("numbers-skipped", largest_ && number > largest_->value + 1);
    largest_ = std::max(largest_.value_or(header.number), header.number);
  }

  void read_frames(Bytes payload) {
    if (std::exchange(is_unproven_, false)) {
      pieces_.clear();
      stream_.clear();
    }
    ++packet_count_;
    const std::size_t earlier = pieces_.size();
    bool after_padding = false;
    bool after_ping = false;
    for (wire::Reader frames(payload); !frames.empty();) {
      const wire::Frame frame = wire::parse_frame(frames).value();
      after_padding |= std::holds_alternative<wire::PaddingFrames>(frame);
      after_ping |= std::holds_alternative<wire::PingFrame>(frame);
      if (const auto* ack = std::get_if<wire::AckFrame>(&frame)) {
        trip("ack-frame", true);
        trip("ack-with-ecn", !ack->ecn_counts.empty());
      }
      const auto* crypto = std::get_if<wire::CryptoFrame>(&frame);
      if (crypto == nullptr) continue;
      trip(pieces_.size() == earlier ? "padding-first" : "padding-between", after_padding);
      trip("ping-first", after_ping);
      trip("wide-frame-fields", crypto->offset.width == 8 || crypto->length_width == 8);
      after_padding = false;
      pieces_.push_back({crypto->offset.value, crypto->offset.value + crypto->data.size(),
                         to_buffer(crypto->data), packet_count_, datagram_count_});
    }
    const std::size_t count = pieces_.size() - earlier;
    trip(earlier == 0 ? "ping-packet-first" : "ping-packet-between", count == 0);
    trip("two-frames", count > 1);
    trip("many-frames", count > 12);
    std::vector<Piece> sorted = pieces_;
    std::ranges::sort(sorted, {}, &Piece::start);
    for (const Piece& piece : sorted) {
      if (piece.start > stream_.size() || piece.end <= stream_.size()) continue;
      const Bytes added = Bytes(piece.data).last(piece.end - stream_.size());
      stream_.insert(stream_.end(), added.begin(), added.end());
    }
  }

  void read_cuts(std::size_t name_start, std::size_t name_size) {
    trip("datagrams-reversed", std::ranges::none_of(pieces_, [&](const Piece& piece) {
           return piece.start == 0 && piece.datagram == pieces_.front().datagram;
         }));
    trip("one-byte-frames", std::ranges::count_if(pieces_, [](const Piece& piece) {
                              return piece.data.size() == 1;
                            }) > 8);
    std::set<bool> directions;
    for (std::size_t index = 1; index < pieces_.size(); ++index) {
      const Piece& last = pieces_[index - 1];
      const Piece& piece = pieces_[index];
      const bool cuts_name = last.end > name_start && last.end < name_start + name_size;
      const bool is_same = piece.start == last.start && piece.end == last.end;
      const bool overlaps = piece.start < last.end && last.start < piece.end && !is_same;
      trip("empty-frame", last.data.empty());
      if (piece.packet == last.packet) {
        trip("cut-in-header", last.end > 0 && last.end < 4);
        trip("cut-in-name", cuts_name);
        trip("frame-repeated", is_same);
        trip("frames-overlap", overlaps);
        trip("frames-reversed", piece.start < last.start);
        directions.insert(piece.start < last.start);
      } else if (piece.datagram != last.datagram) {
        trip("two-datagrams", true);
        trip("header-across-datagrams", last.end < 4);
        trip("name-across-datagrams", cuts_name);
        trip("datagrams-overlap", overlaps);
        trip("datagrams-interleaved", last.end == stream_.size() && piece.start > 0);
      }
    }
    trip("frames-shuffled", directions.size() > 1);
  }

  void read_extension(const wire::Extension& extension) {
    const auto [type, data] = extension;
    const bool is_grease = (type & 0x0f0f) == 0x0a0a;
    trip("grease", is_grease);
    trip("unknown-extension", type > 0x100 && type < 0xfe00 && !is_grease);
    trip("grease-ech", type == 0xfe0d);
    trip("many-protocols", type == 16 && data.size() > 64);
    trip("no-key-share", type == 51 && data.size() == 2);
    trip("post-quantum-share", type == 51 && data.size() > 1200);
    trip("resumption", type == 41);
    if (type != 0x39 && type != 0xffa5) return;
    is_lost_ |= !wire::parse_transport_parameters(data, Role::client);
    for (wire::Reader list(data); !list.empty();) {
      const wire::TransportParameter parameter = wire::parse_transport_parameter(list).value();
      trip("reserved-parameter", parameter.id.value % 31 == 27);
      trip("wide-parameters", parameter.length_width == 8);
    }
  }

  std::string_view mistake_;
  bool is_lost_ = false;
  bool is_done_ = false;
  bool is_unproven_ = false;
  Buffer key_id_;
  Buffer unknown_id_;
  std::optional<PacketNumber> largest_;
  std::set<Buffer> datagrams_;
  unsigned datagram_count_ = 0;
  unsigned packet_count_ = 0;
  std::vector<Piece> pieces_;  // In the order of their arrival.
  Buffer stream_;
};

}  // namespace

std::string read_names(Bytes pcap, const std::string& mistake) {
  std::map<Buffer, WatchedConnection> connections;  // By the client's address and the server's.
  for (pcap = pcap.subspan(24); !pcap.empty();) {
    const std::size_t size = pcap[8] + 256U * pcap[9];
    const Bytes ip = pcap.subspan(16, size).subspan(14);
    pcap = pcap.subspan(16 + size);
    const bool is_v6 = ip[0] >> 4 == 6;
    const Bytes udp = ip.subspan(is_v6 ? 40 : 20);
    const Buffer addresses = to_buffer(is_v6 ? ip.subspan(8, 32) : ip.subspan(12, 8));
    Buffer reversed = addresses;
    std::rotate(reversed.begin(), reversed.begin() + std::ssize(reversed) / 2, reversed.end());
    if (const auto answered = connections.find(reversed); answered != connections.end()) {
      answered->second.from_server(udp.subspan(8));
      continue;
    }
    WatchedConnection& connection = connections.try_emplace(addresses, mistake).first->second;
    const std::uint64_t port = wire::big_endian(udp.subspan(2, 2));
    connection.trip("ipv6", is_v6);
    connection.trip("other-port", port != 443);
    connection.trip("low-client-port", wire::big_endian(udp.first(2)) < port);
    connection.from_client(udp.subspan(8));
  }
  std::string names;
  for (auto& [addresses, connection] : connections) names += connection.name();
  return names;
}

}  // namespace quicvet::check
