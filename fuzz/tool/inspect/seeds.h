// Turns what one capture holds into inputs for the fuzz targets. No seed has a TLS secret, or any
// plaintext that needed one but the server's version_information.
#pragma once

#include <functional>
#include <map>

#include "fuzz/capture/dissect/dissected.h"
#include "fuzz/capture/files/pcap_writer.h"

namespace quicvet::tool {

class SeedMaker {
 public:
  // `label` tells the seeds of one target and capture apart.
  using Emit = std::function<void(const std::string& target, const std::string& label, Bytes seed)>;

  explicit SeedMaker(Emit emit) : emit_(std::move(emit)) {}

  void add(const capture::DissectedDatagram& seen);
  void finish();

 private:
  struct Flight {
    Buffer token;
    std::vector<Buffer> datagrams;
    bool complete = false;
  };

  void add_payload(const capture::DissectedDatagram& seen, const std::string& label);
  void add_initial(const capture::DissectedDatagram& seen, const capture::DissectedPacket& packet,
                   const std::string& label);
  void add_hello(const capture::DissectedHello& hello, const std::string& label);
  void add_to_capture(const capture::Datagram& datagram);

  Emit emit_;
  std::size_t short_headers_ = 0;
  std::map<std::uint64_t, Flight> flights_;  // By connection.
  capture::PcapWriter writer_{capture::PcapForm{}};
  Buffer capture_;
};

// "12-initial", for a datagram in frame 12 that starts with an Initial.
std::string label_of(const capture::DissectedDatagram& seen);

}  // namespace quicvet::tool
