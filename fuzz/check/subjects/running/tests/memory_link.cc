#include <map>
#include <random>

#include "fuzz/check/subjects/running/program_link.h"
#include "fuzz/check/subjects/running/tests/faulty.h"

namespace quicvet::check::faulty_programs {
namespace {

// What outlives a link.
struct World {
  Build build;
  std::minstd_rand random{1};  // NOLINT(cert-msc32-c,cert-msc51-cpp): each run is to lose the same.
  bool has_stopped = false;
};

class MemoryLink : public ProgramLink {
 public:
  explicit MemoryLink(World& world)
      : world_(world),
        program_(world.build.role == Role::server ? make_server(world.build, world.has_stopped)
                                                  : make_client(world.build, stored_)) {
    collect(false);
  }

  void send(Bytes datagram, std::uint16_t /*port*/) override { post({true, to_buffer(datagram)}); }
  void send_from_elsewhere(Bytes datagram, std::uint16_t /*port*/) override {
    post({true, to_buffer(datagram), 1});
  }

  void restart() override {
    under_way_.clear();
    ending_.reset();
    program_ = make_client(world_.build, stored_);
    collect(false);
  }

  std::optional<Received> receive(Clock::time_point limit) override {
    while (true) {
      const bool has_datagram = !under_way_.empty() && under_way_.begin()->first <= timer_;
      const auto next = has_datagram ? under_way_.begin()->first : timer_;
      if (under_way_.empty()) ending_ = program_->ending;
      now_ = std::max(now_, std::min(next, limit));
      if (next > limit || ending_) return std::nullopt;
      if (!has_datagram) {
        timer_ += kTimeout;
        collect(true);
        continue;
      }
      auto [is_for_program, bytes, port] =
          std::move(under_way_.extract(under_way_.begin()).mapped());
      if (!is_for_program) return Received{std::move(bytes), port};
      if (!program_->ending) program_->receive(bytes, port != 0);
      collect(false);
    }
  }

  Clock::time_point now() const override { return now_; }
  const std::optional<Ending>& ending() const override { return ending_; }

 private:
  static constexpr std::chrono::milliseconds kTimeout{400};

  struct UnderWay {
    bool is_for_program;
    Buffer bytes;
    std::uint16_t port = 0;  // Of its sender.
  };

  void collect(bool again) {
    if (program_->ending || world_.has_stopped) return;
    for (Buffer& datagram : program_->take(again))
      post({false, std::move(datagram), program_->has_moved});
  }

  void post(UnderWay datagram) {
    const bool is_lossy = world_.build.is_lossy;
    if (is_lossy && world_.random() % 20 == 0) return;
    const std::chrono::milliseconds delay(is_lossy ? world_.random() % 61 : 1);
    under_way_.emplace(now_ + delay, std::move(datagram));
  }

  World& world_;
  Stored stored_;
  std::unique_ptr<Program> program_;
  Clock::time_point now_;
  Clock::time_point timer_ = now_ + kTimeout;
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
