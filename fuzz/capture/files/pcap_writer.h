// Writes datagrams as pcap or pcapng, in every form that is read. It shares no constant with the
// readers, so that each tests the other.
#pragma once

#include <string>
#include <utility>

#include "fuzz/capture/files/udp.h"

namespace quicvet::capture {

struct PcapForm {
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

class PcapWriter {
 public:
  explicit PcapWriter(PcapForm form);

  // The time counts from 1970.
  void add(const Path& path, Bytes payload, std::uint64_t microseconds = 0);
  // Only in pcapng.
  void add_secrets(std::string_view key_log);

  // What was written since the last call.
  Buffer take() { return std::exchange(file_, {}); }

 private:
  void number(Buffer& out, std::uint64_t value, std::size_t width) const;
  void block(std::uint32_t type, Buffer body);
  void record(const Buffer& frame, std::uint64_t microseconds);

  PcapForm form_;
  Buffer file_;
  std::uint16_t next_id_ = 1;
};

// Host `host` of 192.0.2.0/24 or 2001:db8::/32, the ranges kept for examples.
Address example_address(std::uint8_t ip_version, std::uint8_t host, std::uint16_t port);

}  // namespace quicvet::capture
