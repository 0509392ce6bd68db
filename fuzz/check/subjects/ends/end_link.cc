// The link to an adapter's end, on a clock of its own. Nothing on it is lost or overtaken.
#include "fuzz/check/subjects/ends/borrowed_tls.h"
#include "fuzz/check/subjects/ends/play.h"

namespace quicvet::check {
namespace {

class EndLink : public Link {
 public:
  EndLink(const EndFactory& factory, Role role) : factory_(factory), role_(role) {}

  // Each connection gets a new end, so that its state and its key log are of that one alone.
  void set_up(const Route& route, bool resumes) override {
    route_ = playable(factory_, route);
    resumes_ = resumes;
    ends_.push_back(create(role_ == Role::client ? client_of(route_) : route_.server()));
  }

  End* endpoint() override { return ends_.empty() ? nullptr : ends_.back().get(); }

  // The lender takes no detours: the session makes those itself.
  std::unique_ptr<Tls> make_own_tls(TlsSetup setup) override {
    Route direct = route_;
    direct.original = route_.chosen->number;
    direct.flags &= Route::switches;
    EndConfig config = role_ == Role::server ? client_of(direct) : direct.server();
    config.misuse_ticket = config.resume != nullptr;
    return borrow_tls(std::move(setup), *route_.chosen, create(config), *endpoint());
  }

  std::optional<Ticket> earn_ticket(const Route& route) override {
    // The case that leaves this route undisturbed reports what is wrong with it.
    Trial unreported;
    Network network(factory_, route, unreported);
    if (!network || !network.finish()) return std::nullopt;
    const SentPacket* const ticket =
        network.exchange.last_crypto(Role::server, PacketType::one_rtt);
    if (!ticket) return std::nullopt;
    ticket_holder_ = network.release(Role::client);
    return Ticket{ticket->spec->number, ticket->suite, ticket->payload};
  }

  void send(Bytes datagram, std::uint16_t /*port*/) override {
    endpoint()->receive(datagram);
    collect();
  }

  void send_from_elsewhere(Bytes /*datagram*/, std::uint16_t /*port*/) override {
    throw Inconclusive{"an adapter's end knows no addresses"};
  }

  std::optional<Received> receive(Clock::time_point limit) override {
    // An acknowledgment is delayed about this long (RFC 9000 section 18.2).
    constexpr Clock::duration kTick = std::chrono::milliseconds(25);
    if (arrived_.empty()) collect();
    while (arrived_.empty() && now_ < limit && endpoint()->state().is_open()) {
      const Clock::duration step = std::min(kTick, limit - now_);
      now_ += step;
      endpoint()->advance(step);
      collect();
    }
    if (arrived_.empty()) return std::nullopt;
    Received next{std::move(arrived_.front())};
    arrived_.pop_front();
    return next;
  }

  Clock::time_point now() const override { return now_; }
  const std::optional<Ending>& ending() const override { return no_ending_; }
  std::uint64_t seed() const override { return 0; }

 private:
  EndConfig client_of(const Route& route) const {
    EndConfig config = route.client();
    if (resumes_) config.resume = ticket_holder_.get();
    return config;
  }

  std::unique_ptr<End> create(const EndConfig& config) const {
    auto end = factory_.create_nearest(config);
    if (!end) throw Inconclusive{text("the stack has no such ", config.role), false, true};
    return end;
  }

  void collect() { std::ranges::move(endpoint()->take(), std::back_inserter(arrived_)); }

  const EndFactory& factory_;
  const Role role_;
  Route route_;
  bool resumes_ = false;
  std::unique_ptr<End> ticket_holder_;
  std::vector<std::unique_ptr<End>> ends_;
  std::deque<Buffer> arrived_;
  Clock::time_point now_;
  const std::optional<Ending> no_ending_;
};

// One play of a case, or of its control.
struct Played {
  Played(const EndFactory& factory, const Survey& survey, const std::function<void(Session&)>& play,
         bool is_control)
      : link(factory, survey.role), session(link, survey, Session::kPatience, is_control) {
    try {
      play(session);
    } catch (const Inconclusive& doubt) {
      session.trial.say("The case ends here: ", doubt.reason);
    }

    session.end();
  }

  EndLink link;
  Session session;
};

// A stack that quicvet can never take through a handshake must not pass for having been tested.
void count_handshake(const EndFactory& factory, Session& session) {
  if (!session.has_connection() || session.endpoint()->secrets().empty()) return;
  factory.requests.count(
      session.peer().is_confirmed(),
      text("quicvet completed no handshake as the peer of its ", session.subject));
}

}  // namespace

Survey survey_of(const Pairing& stacks, Role role) {
  Survey survey{.role = role, .stack = stacks.of(role), .adapters = stacks};
  for (const VersionSpec* spec : stacks.common_specs()) survey.usable.push_back(spec->number);
  return survey;
}

void play_against(const EndFactory& factory, Role role, Trial& trial,
                  const std::function<void(Session&)>& play) {
  const Survey survey = survey_of(factory.stacks(), role);
  Played played(factory, survey, play, false);
  Session& session = played.session;
  if (!session.has_connection()) return;
  count_handshake(factory, session);
  if (!session.trial.failures().empty()) {
    const rules::Uncounted not_of_case;
    if (!Played(factory, survey, play, true).session.went_well())
      session.trial.withdraw("its control failed too");
  }
  trial.absorb(session.trial);
  if (!session.of_sent.failures().empty()) trial.set_context(session.route.describe());
  trial.check(session.of_sent);
  if (!session.of_own.failures().empty())
    trial.own_flaw = session.of_own.failures().front().message();
}

}  // namespace quicvet::check
