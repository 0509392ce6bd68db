// The records of a pcap or pcapng file, or of several that were joined with cat.
#pragma once

#include "fuzz/support/stream.h"

namespace quicvet::capture {

// A larger record or block is taken for damage. Capture programs stop at 256 KiB a packet.
inline constexpr std::size_t kMaxBlockSize = std::size_t{64} << 20;
inline constexpr std::size_t kMaxInterfaces = 65536;

struct Record {
  std::uint64_t frame = 0;  // From 1, as Wireshark counts.
  std::uint16_t link_type = 0;
  Bytes content;
};

// The views last for the call.
struct RecordSink {
  std::function<void(const Record&)> on_record;
  std::function<void(Bytes key_log)> on_secrets;
};

struct RecordsEnd {
  std::uint64_t records = 0;
  std::string damage;  // Why reading stopped early; empty if it did not.
};

bool is_pcap(Stream& stream);

// Fails if the file's own header is unusable. Later damage ends the reading, and is no failure.
Parsed<RecordsEnd> read_records(Stream& stream, const RecordSink& sink);

}  // namespace quicvet::capture
