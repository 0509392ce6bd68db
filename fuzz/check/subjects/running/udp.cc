#include "fuzz/check/subjects/running/udp.h"

#include <arpa/inet.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <cstring>
#include <thread>

#include "fuzz/check/subjects/running/program.h"
#include "fuzz/check/subjects/running/program_link.h"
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

sockaddr_in own_loopback(std::uint16_t port) {
  return {.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
}

Descriptor open_socket(int family) {
  Descriptor made(socket(family, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  require_socket_call(static_cast<bool>(made), "open a UDP socket");
  return made;
}

// Returns the port.
std::uint16_t bind_to_free_port(const Descriptor& udp) {
  sockaddr_in address = own_loopback(0);
  socklen_t size = sizeof address;
  require_socket_call(bind(udp.get(), as_generic(address), size) == 0 &&
                          getsockname(udp.get(), as_generic(address), &size) == 0,
                      "listen on 127.0.0.1");
  return ntohs(address.sin_port);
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
    // A program that writes much must not wait long for its pipes to be emptied.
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
  ServerLink(const sockaddr_in6& address, std::string words, std::shared_ptr<Throttle> throttle,
             EndingOfServer ending)
      : UdpLink(address.sin6_family),
        address_(address),
        words_(std::move(words)),
        throttle_(std::move(throttle)),
        ending_of_server_(std::move(ending)) {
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
    if (auto ending = ending_of_server_ ? ending_of_server_() : std::nullopt) return ending;
    if (!is_refused_) return std::nullopt;
    return Ending{"nothing listens at " + words_, true};
  }

  sockaddr_in6 address_;
  std::string words_;
  std::shared_ptr<Throttle> throttle_;
  EndingOfServer ending_of_server_;
};

class ClientLink : public UdpLink {
 public:
  explicit ClientLink(const std::vector<std::string>& command) : UdpLink(AF_INET) {
    const std::string port = to_text(bind_to_free_port(socket_));
    if (has_placeholder(command, "dir")) folder_.emplace();
    command_ = {fill_placeholders(command, {{"host", "127.0.0.1"},
                                            {"port", port},
                                            {"url", "https://127.0.0.1:" + port + "/"},
                                            {"cert", identity_folder() / "certificate.pem"},
                                            {"dir", folder_ ? folder_->path() : ""}})};
    program_.emplace(command_);
  }

  void restart() override {
    program_.emplace(command_);
    ending_.reset();
  }

 private:
  void send_from(const Descriptor& from, Bytes datagram, std::uint16_t port) override {
    const sockaddr_in to = own_loopback(port);
    sendto(from.get(), datagram.data(), datagram.size(), 0, as_generic(to), sizeof to);
  }

  std::optional<Ending> look_for_ending() override { return program_->ending(); }

  Command command_;
  std::optional<TemporaryFolder> folder_;
  std::optional<RunningProgram> program_;
};

}  // namespace

LinkMaker links_to_server(const ServerAddress& address, const std::string& words, Seconds gap,
                          const EndingOfServer& ending) {
  const auto throttle =
      std::make_shared<Throttle>(Throttle{std::chrono::duration_cast<Clock::duration>(gap)});
  return
      [=] { return std::make_unique<ServerLink>(address.socket_address, words, throttle, ending); };
}

std::uint16_t free_port() {
  while (true) {
    const std::uint16_t port = bind_to_free_port(open_socket(AF_INET));
    const sockaddr_in address = own_loopback(port);
    const Descriptor tcp(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
    if (bind(tcp.get(), as_generic(address), sizeof address) == 0 || errno != EADDRINUSE)
      return port;
  }
}

LinkMaker links_to_client(const std::vector<std::string>& command) {
  return [=] { return std::make_unique<ClientLink>(command); };
}

}  // namespace quicvet::check
