#include "fuzz/check/subjects/adapter/endpoint.h"

#include "fuzz/check/player/identity.h"
#include "fuzz/support/key_log.h"
#include "lib/wire/datagram.h"

namespace quicvet::check {
namespace {

// Whatever an end receives after it has sent comes this much later. A stack that measures a round
// trip of 0 may retransmit for ever.
constexpr std::chrono::milliseconds kRoundTrip{10};

void count_creation(Requests& requests, const EndConfig& config, bool granted) {
  constexpr std::size_t kMostRemembered = 100;
  const std::string every = text("create returned null for every ", config.role);
  requests.count(granted, every);
  for (const Version version : config.versions) {
    if (find_version(version)) requests.count(granted, text(every, " that speaks ", version));
  }
  if (is_reserved(config.original))
    requests.count(granted, every + " with a reserved version, despite QUICVET_STARTS_RESERVED");
  if (config.resume) requests.count(granted, every + " that resumes, despite QUICVET_RESUMES");
  requests.has_resumed |= config.resume != nullptr;
  if (granted || requests.refused_configurations.size() == kMostRemembered) return;
  const bool has_other_sets =
      config.role == Role::server &&
      (config.offered != config.versions || config.fully_deployed != config.versions);
  requests.refused_configurations.insert(
      has_other_sets ? "a server whose sets of versions differ"
                     : text("a ", config.role, " of ", config.versions,
                            config.send_retry ? " that sends a Retry" : ""));
}

class CVersions {
 public:
  explicit CVersions(const std::vector<Version>& versions) {
    for (const Version version : versions) values_.push_back(version.value);
  }
  quicvet_versions view() const { return {values_.data(), values_.size()}; }

 private:
  std::vector<std::uint32_t> values_;
};

class AdapterEnd : public End {
 public:
  AdapterEnd(const Adapter& adapter, const EndConfig& setup, Requests& requests)
      : End(setup), adapter_(adapter), requests_(requests) {
    const auto* const earlier = static_cast<const AdapterEnd*>(config.resume);
    const CVersions versions(config.versions);
    const CVersions offered(config.offered);
    const CVersions fully_deployed(config.fully_deployed);
    const quicvet_config fields{
        .role = config.role == Role::server ? QUICVET_SERVER : QUICVET_CLIENT,
        .versions = versions.view(),
        .original_version = config.original.value,
        .cipher_suite = config.cipher_suite,
        .resume = earlier ? earlier->endpoint_ : nullptr,
        .misuse_ticket = config.misuse_ticket,
        .offered = offered.view(),
        .fully_deployed = fully_deployed.view(),
        .send_retry = config.send_retry,
        .certificate = to_c(certificate()),
        .private_key = to_c(private_key()),
        .log_secret = log_secret,
        .log = this};
    endpoint_ = adapter->create(&fields);
  }
  AdapterEnd(const AdapterEnd&) = delete;
  AdapterEnd& operator=(const AdapterEnd&) = delete;
  ~AdapterEnd() override {
    if (endpoint_) adapter_->destroy(endpoint_);
  }

  bool exists() const { return endpoint_ != nullptr; }

  void receive(Bytes datagram) override {
    if (datagram.empty()) return;
    if (std::exchange(awaits_answer_, false)) advance(kRoundTrip);
    // A block of just that size lets ASan see a read past its end.
    const Buffer exact = to_buffer(datagram);
    adapter_->receive(endpoint_, to_c(exact));
  }

  Datagrams take() override {
    static Buffer room(wire::kMaxDatagramSize);
    // No flight comes near this; an endpoint that never runs dry must not fill the memory.
    constexpr std::size_t kMaxFlight = 64;
    Datagrams flight;
    while (flight.size() < kMaxFlight) {
      const std::size_t size = adapter_->take(endpoint_, room.data(), room.size());
      if (size == 0) break;
      flight.push_back(to_buffer(Bytes(room).first(std::min(size, room.size()))));
    }
    awaits_answer_ |= !flight.empty();
    return flight;
  }

  void advance(std::chrono::nanoseconds time) override {
    adapter_->advance(endpoint_, static_cast<std::uint64_t>(time.count()));
  }

  EndState state() const override {
    quicvet_outcome now{};
    adapter_->outcome(endpoint_, &now);
    constexpr std::array kKinds{EndState::open, EndState::closed, EndState::closed_by_peer};
    return {now.state < kKinds.size() ? kKinds.at(now.state) : EndState::gave_up,
            {now.version},
            now.error_code};
  }

  std::span<const TrafficSecret> secrets() const override { return secrets_; }
  bool send_data() override { return ask(adapter_->send_data, "send_data"); }
  bool update_keys() override { return ask(adapter_->update_keys, "update_keys"); }

 private:
  bool ask(int (*function)(quicvet_endpoint*), const char* name) {
    return function &&
           requests_.count(function(endpoint_) != 0, text(name, " returned 0 every time"));
  }

  static void log_secret(void* self, const char* label, quicvet_bytes secret) {
    if (const KeyLogLabel* const known = find_key_log_label(label)) {
      static_cast<AdapterEnd*>(self)->secrets_.push_back(
          {known->sender, known->level, to_buffer(from_c(secret))});
    }
  }

  Adapter adapter_;
  Requests& requests_;
  bool awaits_answer_ = false;
  quicvet_endpoint* endpoint_ = nullptr;
  std::vector<TrafficSecret> secrets_;
};

}  // namespace

std::unique_ptr<End> AdapterPair::create(const EndConfig& config) const {
  auto end =
      std::make_unique<AdapterEnd>(config.role == Role::client ? client : server, config, requests);
  count_creation(requests, config, end->exists());
  if (!end->exists()) return nullptr;
  return end;
}

// A stack that cannot offer a suite is taken not to accept it either.
bool AdapterPair::server_takes_suite(const EndConfig& offer) const {
  EndConfig with_all = offer;
  with_all.versions = stacks_.server.versions;
  return AdapterEnd(server, offer, requests).exists() ||
         AdapterEnd(server, with_all, requests).exists();
}

}  // namespace quicvet::check
