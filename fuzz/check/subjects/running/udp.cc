#include "fuzz/check/subjects/running/udp.h"
#include "fuzz/check/subjects/running/program_link.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <charconv>
#include <cstring>
#include <thread>

#include "fuzz/check/player/identity.h"
#include "fuzz/check/subjects/running/turns.h"
#include "fuzz/os/command_line.h"
#include "fuzz/os/error.h"
#include "fuzz/os/process.h"
#include "props/rules/text.h"

namespace quicvet::check {
namespace {

template <typename Address>
auto* as_generic(Address& address) {
  using Generic = std::conditional_t<std::is_const_v<Address>, const sockaddr, sockaddr>;
  return reinterpret_cast<Generic*>(&address);
}

void require_socket_call(bool has_worked, std::string_view what) {
  if (!has_worked) throw CannotRun(text("cannot ", what, ": ", std::strerror(errno)));
}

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

sockaddr_in own_loopback(std::uint16_t port) {
  return {.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
}

Descriptor open_socket(int family) {
  Descriptor made(socket(family, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  require_socket_call(static_cast<bool>(made), "open a UDP socket");
  return made;
}

class UdpLink : public ProgramLink {
 public:
  explicit UdpLink(int family) : socket_(open_socket(family)), family_(family) {}

  void send(Bytes datagram, std::uint16_t port) override { send_from(socket_, datagram, port); }

  void send_from_elsewhere(Bytes datagram, std::uint16_t port) override {
    if (!other_socket_) other_socket_ = open_socket(family_);
    send_from(other_socket_, datagram, port);
  }

  std::optional<Received> receive(Clock::time_point limit) override {
    // A client that writes much must not wait long for its pipes to be emptied.
    constexpr std::chrono::milliseconds kLongestSleep{20};
    while (true) {
      std::optional<Ending> ending = look_for_ending();
      sockaddr_in from{};
      socklen_t from_size = sizeof from;
      const ssize_t size =
          recvfrom(socket_.get(), space_.data(), space_.size(), 0, as_generic(from), &from_size);
      if (size >= 0) return Received{{space_.begin(), space_.begin() + size}, ntohs(from.sin_port)};
      is_refused_ |= errno == ECONNREFUSED;
      ending_ = std::move(ending);
      const auto left = std::chrono::ceil<std::chrono::milliseconds>(limit - now());
      if (ending_ || left.count() <= 0) return std::nullopt;
      const OthersTurn waiting;
      pollfd readable{socket_.get(), POLLIN, 0};
      poll(&readable, 1, is_refused_ ? 0 : static_cast<int>(std::min(left, kLongestSleep).count()));
    }
  }

  Clock::time_point now() const override { return Clock::now(); }
  const std::optional<Ending>& ending() const override { return ending_; }

 protected:
  virtual void send_from(const Descriptor& from, Bytes datagram, std::uint16_t port) = 0;
  virtual std::optional<Ending> look_for_ending() = 0;

  Descriptor socket_;
  bool is_refused_ = false;
  std::optional<Ending> ending_;

 private:
  static inline std::array<std::uint8_t, 65536> space_;  // Only who has the turn uses it.
  int family_;
  Descriptor other_socket_;
};

struct Throttle {
  Clock::duration gap;
  Clock::time_point next = {};
};

class ServerLink : public UdpLink {
 public:
  ServerLink(const sockaddr_in6& address, std::string words, std::shared_ptr<Throttle> throttle)
      : UdpLink(address.sin6_family),
        address_(address),
        words_(std::move(words)),
        throttle_(std::move(throttle)) {
    require_socket_call(connect(socket_.get(), as_generic(address), sizeof address) == 0,
                        "send to " + words_);
  }

 private:
  void send_from(const Descriptor& from, Bytes datagram, std::uint16_t /*port*/) override {
    if (throttle_->gap.count() > 0) {
      const auto slot = std::max(throttle_->next, now());
      throttle_->next = slot + throttle_->gap;
      const OthersTurn waiting;
      std::this_thread::sleep_until(slot);
    }
    is_refused_ |= sendto(from.get(), datagram.data(), datagram.size(), 0, as_generic(address_),
                          sizeof address_) < 0 &&
                   errno == ECONNREFUSED;
  }

  std::optional<Ending> look_for_ending() override {
    if (!is_refused_) return std::nullopt;
    return Ending{"nothing listens at " + words_, true};
  }

  sockaddr_in6 address_;
  std::string words_;
  std::shared_ptr<Throttle> throttle_;
};

class ClientLink : public UdpLink {
 public:
  ClientLink(const std::vector<std::string>& command, const fs::path& certificate_file)
      : UdpLink(AF_INET) {
    sockaddr_in address = own_loopback(0);
    socklen_t size = sizeof address;
    require_socket_call(bind(socket_.get(), as_generic(address), size) == 0 &&
                            getsockname(socket_.get(), as_generic(address), &size) == 0,
                        "listen on 127.0.0.1");
    const std::string port = to_text(ntohs(address.sin_port));
    if (has_placeholder(command, "dir")) folder_.emplace();
    command_ = {fill_placeholders(command, {{"host", "127.0.0.1"},
                                            {"port", port},
                                            {"url", "https://127.0.0.1:" + port + "/"},
                                            {"cert", certificate_file},
                                            {"dir", folder_ ? folder_->path() : ""}})};
    process_.emplace(command_);
  }

  void restart() override {
    process_.emplace(command_);
    ending_.reset();
  }

 private:
  void send_from(const Descriptor& from, Bytes datagram, std::uint16_t port) override {
    const sockaddr_in to = own_loopback(port);
    sendto(from.get(), datagram.data(), datagram.size(), 0, as_generic(to), sizeof to);
  }

  std::optional<Ending> look_for_ending() override {
    constexpr std::array kCrashes{SIGSEGV, SIGABRT, SIGBUS, SIGILL, SIGFPE, SIGTRAP};
    constexpr std::size_t kOutputKept = 1500;
    if (process_->running()) return std::nullopt;
    const ProcessResult& result = process_->outcome();
    const std::string& output = result.err.empty() ? result.out : result.err;
    return Ending{result.ending(),
                  std::ranges::count(kCrashes, result.signal) > 0 ||
                      result.err.find("ERROR: AddressSanitizer") != std::string::npos,
                  output.substr(output.size() - std::min(output.size(), kOutputKept))};
  }

  Command command_;
  std::optional<TemporaryFolder> folder_;
  std::optional<Process> process_;
};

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

LinkMaker links_to_server(const ServerAddress& address, const std::string& words, Seconds gap) {
  const auto throttle =
      std::make_shared<Throttle>(Throttle{std::chrono::duration_cast<Clock::duration>(gap)});
  return [=] { return std::make_unique<ServerLink>(address.socket_address, words, throttle); };
}

LinkMaker links_to_client(const std::vector<std::string>& command) {
  const auto folder = std::make_shared<TemporaryFolder>();
  write_file(folder->path() / "certificate.pem", as_bytes(certificate_pem()));
  return [=] { return std::make_unique<ClientLink>(command, folder->path() / "certificate.pem"); };
}

}  // namespace quicvet::check
