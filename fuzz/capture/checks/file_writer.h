// Writes what the capture library reads, in every form, for its rules and tests. It shares no
// constant with the readers.
#pragma once

#include <string>
#include <utility>

#include "fuzz/capture/udp.h"

namespace quicvet::capture {

struct FileForm {
  enum class Container : std::uint8_t { pcap, pcap_nanoseconds, pcapng, pcapng_simple };
  enum class Link : std::uint8_t {
    ethernet,
    vlan,
    cooked,
    cooked2,
    raw,
    loopback,
    ppp,
    pppoe,
    mpls
  };
  static constexpr unsigned kContainers = 4;
  static constexpr unsigned kLinks = 9;

  Container container = Container::pcap;
  Link link = Link::ethernet;
  bool big_endian = false;
  bool ip_options = false;        // IPv4 options, or IPv6 extension headers.
  std::size_t fragment_size = 0;  // A multiple of 8; 0 for no fragments.
  bool last_fragment_first = false;
  std::size_t snap_length = 262144;
};

class FileWriter {
 public:
  explicit FileWriter(FileForm form);

  void add(const Path& path, Bytes payload);
  // Only in pcapng.
  void add_secrets(std::string_view key_log);

  // What was written since the last call.
  Buffer take() { return std::exchange(file_, {}); }

 private:
  void number(Buffer& out, std::uint64_t value, std::size_t width) const;
  void block(std::uint32_t type, Buffer body);
  void record(const Buffer& frame);

  FileForm form_;
  Buffer file_;
  std::uint16_t next_id_ = 1;
};

// Host `host` of 192.0.2.0/24 or 2001:db8::/32, the ranges kept for examples.
Address example_address(std::uint8_t ip_version, std::uint8_t host, std::uint16_t port);

enum class HexForm : std::uint8_t { stream, rfc, colons, c_array, escapes, wireshark, xxd, log };
inline constexpr unsigned kHexForms = 8;
std::string write_hex(Bytes bytes, HexForm form);

inline Bytes bytes_of(std::string_view text) {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

// ASCII as Windows saves it: UTF-16 with a byte-order mark and CRLF.
Buffer as_utf16(std::string_view text, bool big_endian = false);

}  // namespace quicvet::capture
