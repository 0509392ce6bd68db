#include "props/simulation/network.h"

#include <deque>
#include <utility>

#include "lib/wire/datagram.h"
#include "lib/wire/tls.h"
#include "props/rules/text.h"
#include "props/simulation/forgery.h"
#include "props/simulation/interceptor.h"

namespace quicvet::simulation {
namespace {

// Each wait is twice the last, as a stack's probe timeout is.
constexpr std::chrono::seconds kFirstWait{1};
constexpr int kMaxWaitsInSteps = 3;
constexpr int kMaxWaitsAfterSteps = 4;
constexpr std::size_t kMaxEvents = 256;

struct Travelling {
  Role sender;
  SeenDatagram datagram;
};

class Network {
 public:
  Network(const Scenario& scenario, Stack& client_stack, Stack& server_stack)
      : scenario_(scenario),
        server_stack_(server_stack),
        client_(client_stack.make_client(scenario)),
        interceptor_(scenario.table) {}

  Transcript play() {
    record(Role::client, 0, std::nullopt, [](Endpoint& /*client*/) {});
    if (!transcript_.attempts.empty()) {
      for (const Step& step : scenario_.steps) take(step);
      settle();
    }
    transcript_.client = client_->outcome();
    for (std::size_t index = 0; index < attempts_.size(); ++index) {
      transcript_.attempts[index].server = attempts_[index].server->outcome();
    }
    return std::move(transcript_);
  }

 private:
  // What belongs to one attempt and is not part of the transcript.
  struct AttemptState {
    std::unique_ptr<Endpoint> server;
    wire::CryptoStream hello;
    Patch patch;
    Patch second_patch;  // For the ClientHello after a HelloRetryRequest.
  };

  std::size_t current_attempt() const { return attempts_.empty() ? 0 : attempts_.size() - 1; }

  template <typename Act>
  void record(Role role, std::size_t attempt, const std::optional<SeenDatagram>& received,
              const Act& act) {
    Endpoint& endpoint = role == Role::client ? *client_ : *attempts_[attempt].server;
    Event event{role, attempt, std::exchange(actions_, {}), received, {}, endpoint.outcome()};
    act(endpoint);
    for (Buffer& bytes : endpoint.take_datagrams()) {
      if (role == Role::client) notice_new_attempt(bytes, event);
      const std::size_t sent_in = role == Role::client ? current_attempt() : attempt;
      wire::CryptoStream* hello =
          role == Role::client && !attempts_.empty() ? &attempts_[sent_in].hello : nullptr;
      event.sent.push_back(interceptor_.read(std::move(bytes), role, hello));
      event.sent.back().attempt = sent_in;
    }
    event.after = endpoint.outcome();
    if (role == Role::client && !attempts_.empty()) read_hello();
    for (const SeenDatagram& datagram : event.sent) launch({role, datagram});
    transcript_.events.push_back(std::move(event));
  }

  // A new attempt is the first datagram of all, or the answer to a VN packet with another version
  // or other IDs than the client used last.
  void notice_new_attempt(Bytes datagram, const Event& event) {
    const auto header = wire::parse_long_header(datagram);
    if (!header) return;
    const SeenAttempt sent{header->version, to_buffer(header->dcid.bytes),
                           to_buffer(header->scid.bytes)};
    const auto cause =
        event.received ? wire::parse_long_header(event.received->bytes) : drop("", "");
    const bool answers = cause && cause->version == kNegotiationVersion && event.sent.empty();
    const bool differs = sent.version != last_sent_.version || sent.dcid != last_sent_.dcid;
    last_sent_ = sent;
    if (!attempts_.empty() && !(answers && differs)) return;
    auto server = server_stack_.make_server(scenario_, scenario_.server_for(attempts_.size()));
    attempts_.emplace_back().server = std::move(server);
    transcript_.attempts.push_back(sent);
  }

  void read_hello() {
    SeenAttempt& attempt = transcript_.attempts.back();
    const VersionSpec* spec = find_version(attempt.version, scenario_.table);
    if (spec == nullptr) return;
    if (attempt.hello_was_read) return read_second_hello(*spec);
    const auto information = edit_information(attempts_.back().hello.contiguous(), *spec,
                                              profile_of(scenario_.client.profile), scenario_.edit);
    if (!information) return;
    attempt.hello_was_read = true;
    attempt.lacks_extension = information->lacks_extension;
    attempt.information_sent = information->sent;
    attempt.information_delivered = information->edited;
    attempts_.back().patch = information->patch;
    if (information->sent != information->edited) {
      actions_.push_back(text("changes version_information from ", information->sent, " to ",
                              information->edited));
    }
  }

  void read_second_hello(const VersionSpec& spec) {
    AttemptState& state = attempts_.back();
    wire::Reader stream(state.hello.contiguous());
    if (state.patch.bytes.empty() || !wire::next_message(stream)) return;
    if (const auto information = edit_information(
            stream.rest(), spec, profile_of(scenario_.client.profile), scenario_.edit)) {
      state.second_patch = information->patch;
      state.second_patch.offset += state.hello.contiguous().size() - stream.rest().size();
    }
  }

  void tamper(Travelling& travelling, std::optional<Version> version, const Patch& patch = {}) {
    SeenDatagram& datagram = travelling.datagram;
    if (!version && patch.bytes.empty()) return;
    Buffer bytes = interceptor_.reseal(datagram.bytes, travelling.sender, version, patch);
    if (bytes == datagram.bytes) return;
    const std::size_t attempt = datagram.attempt;
    datagram = interceptor_.read(std::move(bytes), travelling.sender);
    datagram.attempt = attempt;
    datagram.genuine = false;
  }

  void launch(Travelling travelling) {
    if (attempts_.empty()) return;
    if (travelling.sender == Role::client) {
      tamper(travelling, client_version_, attempts_[travelling.datagram.attempt].patch);
      tamper(travelling, std::nullopt, attempts_[travelling.datagram.attempt].second_patch);
    } else {
      tamper(travelling, server_version_);
    }
    history_.push_back(travelling);
    in_flight_.push_back(std::move(travelling));
  }

  void deliver(const Travelling& travelling) {
    const Role receiver = peer_of(travelling.sender);
    const SeenDatagram& datagram = travelling.datagram;
    record(receiver, receiver == Role::client ? current_attempt() : datagram.attempt, datagram,
           [&](Endpoint& endpoint) { endpoint.receive(with_trailer(datagram)); });
  }

  // RFC 9000 section 12.2: it must change nothing, so the transcript leaves it out. It takes the
  // place of padding, or else makes the datagram longer.
  Buffer with_trailer(const SeenDatagram& datagram) const {
    Buffer bytes = datagram.bytes;
    if (scenario_.trailer.empty() || datagram.packets.empty()) return bytes;
    const PacketType last = datagram.packets.back().type;
    if (!wire::is_protected(last) || last == PacketType::one_rtt) return bytes;
    wire::DatagramReader packets(datagram.bytes, {.versions = scenario_.table});
    while (packets.next()) continue;
    bytes.resize(bytes.size() - packets.rest().size());
    bytes.insert(bytes.end(), scenario_.trailer.begin(), scenario_.trailer.end());
    bytes.resize(std::max(bytes.size(), datagram.bytes.size()));
    return bytes;
  }

  Travelling remove_from_flight(std::size_t index) {
    const auto place = in_flight_.begin() + static_cast<std::ptrdiff_t>(index % in_flight_.size());
    Travelling travelling = std::move(*place);
    in_flight_.erase(place);
    return travelling;
  }

  void wait() {
    const auto time = kFirstWait * (1 << waits_++);
    actions_.push_back(text("lets ", time.count(), " s pass"));
    const auto advance = [time](Endpoint& endpoint) { endpoint.advance(time); };
    record(Role::client, current_attempt(), std::nullopt, advance);
    record(Role::server, current_attempt(), std::nullopt, advance);
  }

  void inject(const Step& step) {
    auto bytes = forge(step, transcript_.attempts.back(), scenario_);
    if (!bytes) return;
    const Role sender = step.kind == Step::Kind::probe_server ? Role::client : Role::server;
    Travelling forged{sender, interceptor_.read(std::move(*bytes), sender)};
    forged.datagram.attempt = current_attempt();
    forged.datagram.genuine = false;
    if (step.flaw != Step::Flaw::none)
      actions_.push_back(text(
          "forges ", to_hex(Bytes(forged.datagram.bytes)
                                .first(std::min<std::size_t>(64, forged.datagram.bytes.size())))));
    deliver(forged);
  }

  void rewrite_all_from(Role sender, Version version) {
    actions_.push_back(text("rewrites the ", sender, "'s Initials to ", version, " from here on"));
    (sender == Role::client ? client_version_ : server_version_) = version;
    for (Travelling& travelling : in_flight_) {
      if (travelling.sender == sender) tamper(travelling, version);
    }
  }

  void take_with_datagram(const Step& step) {
    if (in_flight_.empty()) return;
    Travelling& chosen = in_flight_[step.index % in_flight_.size()];
    if (step.kind == Step::Kind::rewrite) {
      actions_.push_back(text("rewrites a datagram of the ", chosen.sender, " to ", step.version));
      tamper(chosen, step.version);
    } else if (step.kind == Step::Kind::duplicate) {
      actions_.push_back(text("duplicates a datagram of the ", chosen.sender));
      in_flight_.push_back(Travelling(chosen));
    } else if (step.kind == Step::Kind::drop) {
      actions_.push_back(text("drops a datagram of the ", remove_from_flight(step.index).sender));
    } else {
      deliver(remove_from_flight(step.index));
    }
  }

  void take(const Step& step) {
    switch (step.kind) {
      case Step::Kind::replay:
        actions_.emplace_back("replays an earlier datagram");
        return deliver(Travelling(history_[step.index % history_.size()]));
      case Step::Kind::wait: return waits_ < kMaxWaitsInSteps ? wait() : void();
      case Step::Kind::forge_version_negotiation:
      case Step::Kind::forge_retry:
      case Step::Kind::probe_server: return inject(step);
      case Step::Kind::rewrite_from_client: return rewrite_all_from(Role::client, step.version);
      case Step::Kind::rewrite_from_server: return rewrite_all_from(Role::server, step.version);
      default: return take_with_datagram(step);
    }
  }

  bool is_over() const {
    const Outcome client = client_->outcome();
    const Outcome server = attempts_.back().server->outcome();
    const auto failed = [](const Outcome& end) { return !end.is_pending() && !end.is_complete(); };
    return failed(client) || failed(server) || (client.is_complete() && server.is_complete());
  }

  void settle() {
    const int last_wait = waits_ + (scenario_.is_benign() ? kMaxWaitsAfterSteps : 1);
    while (transcript_.events.size() < kMaxEvents) {
      if (!in_flight_.empty()) {
        deliver(remove_from_flight(0));
      } else if (!is_over() && waits_ < last_wait) {
        wait();
      } else {
        return;
      }
    }
  }

  const Scenario& scenario_;
  Stack& server_stack_;
  std::unique_ptr<Endpoint> client_;
  std::vector<AttemptState> attempts_;
  Interceptor interceptor_;
  Transcript transcript_;
  std::vector<std::string> actions_;
  std::deque<Travelling> in_flight_;
  std::vector<Travelling> history_;
  SeenAttempt last_sent_;
  std::optional<Version> client_version_;
  std::optional<Version> server_version_;
  int waits_ = 0;
};

}  // namespace

Transcript play(const Scenario& scenario, Stack& client_stack, Stack& server_stack) {
  return Network(scenario, client_stack, server_stack).play();
}

}  // namespace quicvet::simulation
