#include "fuzz/check/subjects/running/address.h"

#include <netdb.h>

#include <algorithm>
#include <charconv>
#include <cstring>

#include "fuzz/os/error.h"
#include "props/rules/text.h"

namespace quicvet::check {
namespace {

bool is_loopback(const sockaddr_in6& address) {
  constexpr std::uint8_t kLoopbackNet = 127;
  if (address.sin6_family == AF_INET) {
    sockaddr_in older{};
    std::memcpy(&older, &address, sizeof older);
    return ntohl(older.sin_addr.s_addr) >> 24 == kLoopbackNet;
  }
  const in6_addr& ip = address.sin6_addr;
  return IN6_IS_ADDR_LOOPBACK(&ip) || (IN6_IS_ADDR_V4MAPPED(&ip) && ip.s6_addr[12] == kLoopbackNet);
}

}  // namespace

ServerAddress parse_server_address(const std::string& words, bool may_be_remote) {
  const std::size_t colon = std::min(words.rfind(':'), words.size());
  std::string host = words.substr(0, colon);
  const std::string port = words.substr(std::min(colon + 1, words.size()));
  const bool has_brackets = host.starts_with('[') && host.ends_with(']');
  if (has_brackets) host = host.substr(1, host.size() - 2);
  std::uint16_t number = 0;
  const char* const end = port.data() + port.size();
  if (std::from_chars(port.data(), end, number).ptr != end || number == 0 || host.empty() ||
      (!has_brackets && host.find_first_of(":/") != std::string::npos)) {
    throw CannotRun(
        text("--connect takes HOST:PORT, such as 127.0.0.1:4433 or [::1]:4433, not '", words, "'"));
  }

  ServerAddress address{};
  const auto look_up = [&](const std::string& node, int flags) {
    const addrinfo hints{.ai_flags = flags | AI_NUMERICSERV, .ai_socktype = SOCK_DGRAM};
    addrinfo* found = nullptr;
    const int result = getaddrinfo(node.c_str(), port.c_str(), &hints, &found);
    if (result != 0) return result;
    std::memcpy(&address.socket_address, found->ai_addr,
                std::min<std::size_t>(found->ai_addrlen, sizeof address.socket_address));
    freeaddrinfo(found);
    address.is_loopback = is_loopback(address.socket_address);
    return result;
  };
  if (look_up(host == "localhost" ? "127.0.0.1" : host, AI_NUMERICHOST) != 0) {
    address.name = host;
    if (const int result = may_be_remote ? look_up(host, 0) : 0; result != 0) {
      throw CannotRun(text("cannot find the address of ", host, ": ", gai_strerror(result)));
    }
  }
  if (address.is_loopback || may_be_remote) return address;
  throw CannotRun(
      text(host, " is no loopback address. If it is a host that you may test, add --remote"));
}

}  // namespace quicvet::check
