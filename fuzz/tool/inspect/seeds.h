// Turns what one capture holds into inputs for the fuzz targets. No seed has a TLS secret, or any
// plaintext that needed one but the server's version_information.
#pragma once

#include <functional>
#include <map>

#include "fuzz/capture/checks/file_writer.h"
#include "fuzz/capture/seen.h"

namespace quicvet::tool {

class SeedMaker {
 public:
  // `label` tells the seeds of one target and capture apart.
  using Emit = std::function<void(const std::string& target, const std::string& label, Bytes seed)>;

  explicit SeedMaker(Emit emit) : emit_(std::move(emit)) {}

  void add(const capture::SeenDatagram& seen);
  void finish();

 private:
  struct Flight {
    Buffer token;
    std::vector<Buffer> datagrams;
    bool complete = false;
  };

  void add_payload(const capture::SeenDatagram& seen, const std::string& label);
  void add_initial(const capture::SeenDatagram& seen, const capture::SeenPacket& packet,
                   const std::string& label);
  void add_hello(const capture::SeenHello& hello, const std::string& label);
  void add_to_capture(const capture::Datagram& datagram);

  Emit emit_;
  std::size_t short_headers_ = 0;
  std::map<std::uint64_t, Flight> flights_;  // By connection.
  capture::FileWriter writer_{capture::FileForm{}};
  Buffer capture_;
};

// "12-initial", for a datagram in frame 12 that starts with an Initial.
std::string label_of(const capture::SeenDatagram& seen);

}  // namespace quicvet::tool
