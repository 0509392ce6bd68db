// The UDP datagrams in any file that a user may bring: a capture, hex, or one raw datagram.
#pragma once

#include <map>

#include "fuzz/capture/files/udp.h"
#include "fuzz/support/stream.h"

namespace quicvet::capture {

enum class FileKind : std::uint8_t { capture, hex, datagram };

struct FileSummary {
  // A part of the file could not be read, so what it held is unknown.
  void lose(const std::string& cause) {
    warnings.push_back(cause);
    losses.push_back(cause);
  }

  FileKind kind = FileKind::capture;
  std::uint64_t frames = 0;
  std::map<Skip, std::uint64_t> skipped;
  std::map<std::string, std::uint64_t> not_understood;  // Frames that could hide QUIC, by name.
  std::vector<std::string> warnings;
  std::vector<std::string> losses;  // Those of the warnings that lose() has added.
};

// The views last for the call.
struct DatagramSink {
  std::function<void(const Datagram&)> on_datagram;
  std::function<void(Bytes key_log)> on_secrets;
};

// Tells the kind from the content. Fails, before any datagram, on a file of none of these kinds.
Parsed<FileSummary> read_datagrams(Stream& file, const DatagramSink& sink);

// Takes the file for one raw datagram, whatever it looks like.
Parsed<FileSummary> read_raw_datagram(Stream& file, const DatagramSink& sink);

// Whether a long header is likely to be QUIC's, with nothing else to go by. `size` is that of the
// datagram on the wire.
bool looks_like_quic(Bytes payload, std::size_t size);

}  // namespace quicvet::capture
