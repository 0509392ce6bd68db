// Writes a large capture of made-up connections, to measure `quicvet inspect` with.
#include <fstream>
#include <iostream>

#include "fuzz/capture/checks/conversation.h"

int main(int argc, char** argv) try {
  using namespace quicvet;
  if (argc != 5)
    throw std::invalid_argument(
        "usage: make_capture MEGABYTES PACKETS_PER_CONNECTION PCAP KEY_LOG");
  const std::uint64_t size = std::stoull(argv[1]) * 1'000'000;
  const std::uint64_t packets = std::stoull(argv[2]);
  std::ofstream pcap(argv[3], std::ios::binary);
  std::ofstream key_log(argv[4]);
  capture::PcapWriter writer({});
  const Buffer padding(1200);
  std::uint64_t written = 0;
  for (std::uint32_t serial = 1; written < size; ++serial) {
    capture::Conversation talk({.serial = serial, .spec = &known_versions()[serial % 2]});
    talk.move_client_to(static_cast<std::uint16_t>(1024 + serial % 60000));
    std::vector<capture::Sent> traffic = talk.handshake();
    while (traffic.size() < packets) {
      traffic.push_back(talk.send(traffic.size() % 4 == 0 ? Role::client : Role::server,
                                  PacketType::one_rtt, padding));
    }
    for (const capture::Sent& sent : traffic) writer.add(sent.path, sent.datagram);
    const Buffer bytes = writer.take();
    pcap.write(reinterpret_cast<const char*>(bytes.data()),
               static_cast<std::streamsize>(bytes.size()));
    key_log << talk.key_log();
    written += bytes.size();
  }
  if (!pcap.flush() || !key_log.flush()) throw std::runtime_error("cannot write the files");
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
