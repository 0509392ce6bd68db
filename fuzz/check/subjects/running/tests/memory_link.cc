#include "fuzz/check/subjects/running/tests/memory_link.h"

#include <random>

#include "fuzz/check/player/identity.h"
#include "fuzz/check/subjects/running/program_link.h"
#include "fuzz/check/tests/faulty/endpoint.h"

namespace quicvet::check::faulty_programs {
namespace {

// What outlives a link.
struct World {
  Build build;
  std::minstd_rand random{1};  // NOLINT(cert-msc32-c,cert-msc51-cpp): each run is to lose the same.
  bool has_stopped = false;    // A server has crashed or hung.
};

class MemoryLink : public ProgramLink {
 public:
  explicit MemoryLink(World& world) : world_(world) { start({}); }

  void send(Bytes datagram, std::uint16_t /*port*/) override { post({true, to_buffer(datagram)}); }
  void send_from_elsewhere(Bytes datagram, std::uint16_t /*port*/) override {
    post({true, to_buffer(datagram), 1});
  }

  void restart() override {
    under_way_.clear();
    ending_.reset();
    start(program_->ticket());
  }

  std::optional<Received> receive(Clock::time_point limit) override {
    while (true) {
      const bool has_datagram = !under_way_.empty() && under_way_.begin()->first <= timer_;
      const auto next = has_datagram ? under_way_.begin()->first : timer_;
      if (under_way_.empty()) ending_ = program_ending();
      const Clock::time_point then = std::max(now_, std::min(next, limit));
      program_->advance(then - std::exchange(now_, then));
      if (next > limit || ending_) return std::nullopt;
      if (has_datagram) {
        auto [is_for_program, bytes, port] =
            std::move(under_way_.extract(under_way_.begin()).mapped());
        if (!is_for_program) return Received{std::move(bytes), port};
        program_->receive(bytes, port != 0);
      } else {
        timer_ += faulty::Endpoint::kTimeout;
      }
      collect();
    }
  }

  Clock::time_point now() const override { return now_; }
  const std::optional<Ending>& ending() const override { return ending_; }

 private:
  struct UnderWay {
    bool is_for_program;
    Buffer bytes;
    std::uint16_t port = 0;  // Of its sender.
  };

  bool is_server() const { return world_.build.role == Role::server; }

  void start(faulty::Ticket ticket) {
    faulty::Config config = faulty::program_config(world_.build.role, world_.build.fault);
    config.original = world_.build.original;
    config.sends_retry = world_.build.retries;
    config.ticket = std::move(ticket);
    if (!is_server()) config.certificate = to_buffer(certificate());
    program_.emplace(std::move(config));
    timer_ = now_ + faulty::Endpoint::kTimeout;
    collect();
  }

  std::optional<Ending> program_ending() const {
    if (program_->must_crash() && !is_server())
      return Ending{"signal 11", true, "started\n\x1b[31mbad \a frame\n"};
    if (world_.has_stopped && program_->fault("crashes_on_invalid_frame"))
      return Ending{"nothing listens", true};
    if (program_->has_given_up()) return Ending{"exit status 1"};
    return std::nullopt;
  }

  void collect() {
    world_.has_stopped |= is_server() && (program_->must_crash() || program_->must_hang());
    if (world_.has_stopped || program_ending()) return;
    for (Buffer datagram; !(datagram = program_->take()).empty();)
      post({false, datagram, program_->must_change_port()});
  }

  void post(UnderWay datagram) {
    const bool is_lossy = world_.build.is_lossy;
    if (is_lossy && world_.random() % 20 == 0) return;
    const std::chrono::milliseconds delay(is_lossy ? world_.random() % 61 : 1);
    under_way_.emplace(now_ + delay, std::move(datagram));
  }

  World& world_;
  std::optional<faulty::Endpoint> program_;
  Clock::time_point now_;
  Clock::time_point timer_;
  std::multimap<Clock::time_point, UnderWay> under_way_;
  std::optional<Ending> ending_;
};

}  // namespace

LinkMaker links_to(const Build& build) {
  return [world = std::make_shared<World>(World{build})] {
    return std::make_unique<MemoryLink>(*world);
  };
}

}  // namespace quicvet::check::faulty_programs
