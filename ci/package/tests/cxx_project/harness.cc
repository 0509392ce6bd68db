// A target with a fault behind the tag check: a whole, valid ClientHello in QUIC v2.
#include <quicvet/crypto/first_flight.h>

#include <cstdio>
#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  quicvet::crypto::FirstFlight flight;
  if (!flight.add_datagram({data, size})) return 0;
  const auto content = flight.content();
  if (content && *content && flight.version()->number == quicvet::kVersion2) {
    std::fputs("reached the fault\n", stderr);
    std::abort();
  }
  return 0;
}
