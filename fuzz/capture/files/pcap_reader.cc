#include "fuzz/capture/files/pcap_reader.h"

#include <algorithm>

#include "fuzz/capture/files/link.h"
#include "props/rules/text.h"

namespace quicvet::capture {
namespace {

constexpr std::uint32_t kPcapMicroseconds = 0xa1b2c3d4;
constexpr std::uint32_t kPcapNanoseconds = 0xa1b23c4d;
constexpr std::uint32_t kPcapKuznetzov = 0xa1b2cd34;  // Its record headers have 8 more bytes.
constexpr std::uint32_t kByteOrderMagic = 0x1a2b3c4d;
constexpr std::uint32_t kTlsKeyLog = 0x544c534b;

enum BlockType : std::uint32_t {
  kSectionHeader = 0x0a0d0d0a,
  kInterface = 1,
  kObsoletePacket = 2,
  kSimplePacket = 3,
  kEnhancedPacket = 6,
  kJournalEntry = 9,
  kSecrets = 10,
  kCustom = 0xbad,
  kCustomNoCopy = 0x40000bad,
};

// Both formats are in the byte order of the machine that wrote them.
struct ByteOrder {
  bool little = false;

  // Zero where `bytes` is too short.
  std::uint32_t at(Bytes bytes, std::size_t offset, std::size_t width = 4) const {
    if (bytes.size() < offset + width) return 0;
    std::uint32_t value = 0;
    for (std::size_t i = 0; i < width; ++i) {
      value = (value << 8) | bytes[offset + (little ? width - 1 - i : i)];
    }
    return value;
  }
};

std::optional<ByteOrder> order_of(Bytes bytes, std::size_t offset,
                                  std::initializer_list<std::uint32_t> magics) {
  for (const ByteOrder order : {ByteOrder{false}, ByteOrder{true}}) {
    if (std::ranges::count(magics, order.at(bytes, offset)) > 0) return order;
  }
  return std::nullopt;
}

std::optional<ByteOrder> pcap_order(Bytes start) {
  return order_of(start, 0, {kPcapMicroseconds, kPcapNanoseconds, kPcapKuznetzov});
}

RecordsEnd cut_short(std::uint64_t records) {
  return {records, text("the capture is cut short after frame ", records)};
}

RecordsEnd damaged(std::uint64_t records, const std::string& cause) {
  return {records, text("the capture is damaged after frame ", records, ": ", cause)};
}

// Where a record or a block is due, this tells the header of another file, as cat joins them. No
// record looks like one: it would hold nothing, or more than kMaxBlockSize bytes.
bool starts_pcap(Bytes next) {
  const auto order = pcap_order(next);
  return order && next.size() >= 12 && order->at(next, 4, 2) == 2 && order->at(next, 8) == 0;
}

bool starts_pcapng(Bytes next) {
  return ByteOrder{}.at(next, 0) == kSectionHeader && order_of(next, 8, {kByteOrderMagic});
}

// It and PcapngReader count on from `records`, and end where another file starts.
Parsed<RecordsEnd> read_pcap(Stream& stream, ByteOrder order, const RecordSink& sink,
                             std::uint64_t records) {
  constexpr std::size_t kFileHeaderSize = 24;
  const Bytes file_header = stream.take(kFileHeaderSize);
  if (file_header.size() < kFileHeaderSize) {
    return Problem("the pcap file header is cut short");
  }
  if (const auto major = order.at(file_header, 4, 2); major != 2) {
    return Problem(text("the pcap file header names version ", major, ", and not 2"));
  }
  const std::size_t header_size = order.at(file_header, 0) == kPcapKuznetzov ? 24 : 16;
  // The upper half describes a frame check sequence, which the IP length leaves out anyway.
  const auto link_type = static_cast<std::uint16_t>(order.at(file_header, 20));

  for (;; ++records) {
    const Bytes next = stream.peek(header_size);
    if (next.empty() || starts_pcap(next) || starts_pcapng(next)) return RecordsEnd{records};
    const Bytes header = stream.take(header_size);
    if (header.size() < header_size) return cut_short(records);
    const std::size_t size = order.at(header, 8);
    if (size > kMaxBlockSize) return damaged(records, text("a record claims ", size, " bytes"));
    const Bytes content = stream.take(size);
    if (content.size() < size) return cut_short(records);
    sink.on_record({records + 1, link_type, content});
  }
}

class PcapngReader {
 public:
  PcapngReader(const RecordSink& sink, std::uint64_t records) : sink_(sink), records_(records) {}

  Parsed<RecordsEnd> read(Stream& stream) {
    if (const auto end = read_block(stream)) {
      return Problem(text("the pcapng section header is unusable (", end->damage, ")"));
    }
    for (;;) {
      if (const auto end = read_block(stream)) return *end;
    }
  }

 private:
  struct Interface {
    std::uint16_t link_type;
    std::uint32_t snap_length;
  };

  // Returns nothing while there is more to read.
  std::optional<RecordsEnd> read_block(Stream& stream) {
    constexpr std::size_t kFraming = 12;  // The type, and the length at both ends.
    const Bytes start = stream.peek(kFraming);
    if (start.empty() || starts_pcap(start)) return RecordsEnd{records_};
    if (start.size() < kFraming) return cut_short(records_);
    const std::uint32_t type = order_.at(start, 0);
    if (type == kSectionHeader) {
      const auto order = order_of(start, 8, {kByteOrderMagic});
      if (!order) return damaged(records_, "a section has no byte-order magic");
      order_ = *order;
    }
    const std::size_t size = order_.at(start, 4);
    if (size < kFraming || size % 4 != 0 || size > kMaxBlockSize) {
      return damaged(records_, text("a block claims ", size, " bytes"));
    }
    const Bytes block = stream.take(size);
    if (block.size() < size) return cut_short(records_);
    if (order_.at(block, size - 4) != size) {
      return damaged(records_, "the two lengths of a block differ");
    }
    const Parsed<> used = use_block(type, block.subspan(8, size - kFraming));
    if (!used) return damaged(records_, used.error());
    return std::nullopt;
  }

  Parsed<> use_block(std::uint32_t type, Bytes body) {
    switch (type) {
      case kSectionHeader:
        interfaces_.clear();
        if (order_.at(body, 4, 2) != 1) return Problem("a section is not of version 1");
        return {};
      case kInterface:
        if (body.size() < 8) return Problem("an interface description is too short");
        if (interfaces_.size() == kMaxInterfaces) {
          return Problem(text("a section has more than ", kMaxInterfaces, " interfaces"));
        }
        interfaces_.push_back(
            {static_cast<std::uint16_t>(order_.at(body, 0, 2)), order_.at(body, 4)});
        return {};
      case kEnhancedPacket: return use_packet(order_.at(body, 0), body, 20, order_.at(body, 12));
      case kObsoletePacket: return use_packet(order_.at(body, 0, 2), body, 20, order_.at(body, 12));
      case kSimplePacket: return use_packet(0, body, 4, simple_packet_size(body));
      case kSecrets: return use_secrets(body);
      // Wireshark gives these a frame number too.
      case kJournalEntry:
      case kCustom:
      case kCustomNoCopy: sink_.on_record({++records_, kLinkNone, {}}); return {};
      default: return {};
    }
  }

  std::uint32_t simple_packet_size(Bytes body) const {
    const std::uint32_t on_the_wire = order_.at(body, 0);
    if (interfaces_.empty() || interfaces_[0].snap_length == 0) return on_the_wire;
    return std::min(on_the_wire, interfaces_[0].snap_length);
  }

  Parsed<> use_packet(std::size_t interface, Bytes body, std::size_t offset, std::size_t size) {
    if (interface >= interfaces_.size()) {
      return Problem(text("a packet names interface ", interface, ", which is undefined"));
    }
    if (body.size() < offset + size) return Problem("a packet is longer than its block");
    sink_.on_record({++records_, interfaces_[interface].link_type, body.subspan(offset, size)});
    return {};
  }

  Parsed<> use_secrets(Bytes body) const {
    const std::size_t size = order_.at(body, 4);
    if (body.size() < 8 + size) return Problem("secrets are longer than their block");
    if (order_.at(body, 0) == kTlsKeyLog) sink_.on_secrets(body.subspan(8, size));
    return {};
  }

  const RecordSink& sink_;
  ByteOrder order_;
  std::vector<Interface> interfaces_;
  std::uint64_t records_;
};

Parsed<RecordsEnd> read_one_file(Stream& stream, const RecordSink& sink, std::uint64_t records) {
  if (const auto order = pcap_order(stream.peek(4)))
    return read_pcap(stream, *order, sink, records);
  return PcapngReader(sink, records).read(stream);
}

}  // namespace

bool is_pcap(Stream& stream) {
  const Bytes start = stream.peek(4);
  return pcap_order(start) || ByteOrder{}.at(start, 0) == kSectionHeader;
}

Parsed<RecordsEnd> read_records(Stream& stream, const RecordSink& sink) {
  if (!is_pcap(stream)) return Problem("it is neither pcap nor pcapng");
  Parsed<RecordsEnd> end = read_one_file(stream, sink, 0);
  while (end && end->damage.empty() && !stream.peek(1).empty()) {
    const Parsed<RecordsEnd> next = read_one_file(stream, sink, end->records);
    end = next ? *next : damaged(end->records, next.error());
  }
  return end;
}

}  // namespace quicvet::capture
