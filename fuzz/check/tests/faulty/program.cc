// The faulty stack as a server or client of HTTP/3 on this machine.
//
// usage: faulty_program server|client 127.X.X.X PORT [FAULT...]
#include <arpa/inet.h>
#include <poll.h>

#include <iostream>

#include "fuzz/check/tests/faulty/endpoint.h"

namespace quicvet::faulty {
namespace {

// It forgets a peer that has been silent for so long.
constexpr std::chrono::seconds kIdleTimeout{10};

// Each address has an endpoint of its own.
struct Remote {
  sockaddr_in address;
  std::unique_ptr<Endpoint> endpoint;
  std::chrono::nanoseconds silence{};
};

void run(const Config& config, sockaddr_in address) {
  const bool is_server = config.role == Role::server;
  const auto generic = [](sockaddr_in& one) { return reinterpret_cast<sockaddr*>(&one); };
  pollfd own{socket(AF_INET, SOCK_DGRAM, 0), POLLIN};
  if ((is_server ? bind : connect)(own.fd, generic(address), sizeof address) != 0)
    throw std::system_error(errno, std::generic_category(), "the address");
  std::map<std::uint16_t, Remote> remotes;
  if (!is_server) remotes[address.sin_port] = {address, std::make_unique<Endpoint>(config)};
  Buffer room(UINT16_MAX);
  for (auto before = std::chrono::steady_clock::now(); is_server || !remotes.empty();) {
    const auto passed = std::chrono::steady_clock::now() - before;
    before += passed;
    for (auto& [port, one] : remotes) {
      one.silence += passed;
      one.endpoint->advance(passed);
      for (Buffer next; !(next = one.endpoint->take()).empty();)
        sendto(own.fd, next.data(), next.size(), 0, generic(one.address), sizeof address);
      if (!is_server && one.endpoint->connection()->state != Connection::State::open) return;
    }
    std::erase_if(remotes, [](const auto& one) { return one.second.silence > kIdleTimeout; });
    if (poll(&own, 1, 50) <= 0) continue;
    socklen_t address_size = sizeof address;
    const auto size =
        recvfrom(own.fd, room.data(), room.size(), 0, generic(address), &address_size);
    if (size <= 0) continue;
    Remote& sender = remotes[address.sin_port];
    if (!sender.endpoint) sender = {address, std::make_unique<Endpoint>(config)};
    sender.silence = {};
    sender.endpoint->receive(Bytes(room).first(static_cast<std::size_t>(size)));
    if (sender.endpoint->must_crash()) std::abort();
    while (sender.endpoint->must_hang()) poll(nullptr, 0, -1);
  }
}

}  // namespace
}  // namespace quicvet::faulty

int main(int count, char** arguments) try {
  using namespace quicvet;
  const std::vector<std::string> words(arguments, arguments + count);
  sockaddr_in address{.sin_family = AF_INET};
  if (count < 4 || (words[1] != "server" && words[1] != "client") ||
      !words[2].starts_with("127.") || inet_pton(AF_INET, arguments[2], &address.sin_addr) != 1) {
    throw std::invalid_argument("usage: faulty_program server|client 127.X.X.X PORT [FAULT...]");
  }
  address.sin_port = htons(static_cast<std::uint16_t>(std::stoi(words[3])));
  std::string faults;
  for (const std::string& word : std::span(words).subspan(4)) faults += word + " ";
  faulty::run(faulty::program_config(words[1] == "server" ? Role::server : Role::client, faults),
              address);
} catch (const std::exception& error) {
  std::cerr << error.what() << "\n";
  return 2;
}
