#include "fuzz/check/player/survey.h"

#include "fuzz/check/plays/play.h"
#include "fuzz/os/error.h"
#include "fuzz/os/terminal.h"
#include "lib/wire/tls.h"
#include "lib/wire/version_negotiation.h"

namespace quicvet::check {
namespace {

std::optional<wire::VersionInformation> information_in(Bytes message, Role sender,
                                                       Profile profile) {
  for (const VersionSpec& spec : known_versions()) {
    const auto list = extension_of(message, spec.transport_parameters_extension);
    // What else is wrong with the list is for a judge to find.
    for (wire::Reader reader(list.value_or(Bytes())); !reader.empty();) {
      const auto parameter = wire::parse_transport_parameter(reader);
      if (!parameter) break;
      if (parameter->id.value != version_information_id(profile)) continue;
      return wire::parse_version_information(parameter->value, sender, Profile::draft04)
          .value_or(wire::VersionInformation());
    }
  }
  return std::nullopt;
}

constexpr std::string_view kIfSilent =
    ". Is it a QUIC server? Some are silent unless --alpn and --sni are right";

// To first flights in v1 and v2, which are repeated on one link: a late answer counts too.
bool answers_anything(Session& session) {
  std::vector<Buffer> datagrams;
  for (const Version version : {kVersion1, kVersion2}) {
    session.open({.chosen = find_version(version), .original = version});
    std::ranges::copy(session.peer().take(), std::back_inserter(datagrams));
  }
  datagrams.push_back(reserved_version_datagram(random_bytes(8)));
  const auto send = [&] {
    for (const Buffer& datagram : datagrams) session.send(datagram);
  };
  send();
  return session.pause(
      1, [&] { return session.has_heard(); }, send);
}

class Surveyor {
 public:
  Surveyor(Survey given, const LinkMaker& make_link, const std::string& name)
      : survey(std::move(given)), make_link_(make_link), name_(name) {}

  void of_server() {
    const auto read_offer = [&](Session& session) {
      const auto answer = wire::parse_version_negotiation(draw_negotiation(session, answer_));
      if (answer) survey.offered = answer->supported.to_vector();
      return answer.has_value();
    };
    if (!attempt(1, read_offer)) {
      if (!attempt(3, answers_anything)) {
        throw CannotRun(ending_ ? text(ending_->how, ". Start the server, and give its UDP port")
                                : text(name_, " answered nothing in 5 seconds", kIfSilent));
      }
      attempt(2, read_offer);
    }
    if (survey.offered) std::erase_if(*survey.offered, is_reserved);
    survey.stack.versions = survey.offered.value_or(std::vector<Version>());
    for (const VersionSpec& spec : known_versions()) try_version(spec);
    const auto works = [&](Version one) { return !survey.failing.contains({one, false}); };
    if (std::ranges::none_of(survey.usable, works)) throw CannotRun(first_trouble_);
    std::stable_partition(survey.usable.begin(), survey.usable.end(), works);
    for (const VersionSpec* spec : survey.stack.specs()) try_switches(*spec);
    for (const crypto::Suite suite : crypto::kSuites) {
      Route route = survey.plainest();
      route.suite = suite;
      if (tls_policy().has(suite) && completes(route)) survey.suites.push_back(suite);
    }
  }

  void of_client() {
    if (!attempt(1, [&](Session& session) { return read_first_flight(session); })) {
      throw CannotRun(no_first_flight());
    }
    if (find_version(survey.original)) survey.usable.push_back(survey.original);
    for (const VersionSpec& spec : known_versions()) {
      if (spec.number == survey.original || picks({spec.number}) != spec.number) continue;
      survey.follows.push_back(spec.number);
      survey.usable.push_back(spec.number);
    }
    if (survey.usable.empty()) {
      throw CannotRun(
          text(name_, " starts in ", survey.original, ", which quicvet does not speak"));
    }
    for (const Version better : survey.follows) {
      for (const Version worse : survey.follows) {
        if (better != worse && picks({worse, better}) == better &&
            picks({better, worse}) == better) {
          survey.preferences.insert({better, worse});
        }
      }
    }
    for (const Version version : survey.usable) {
      if (completes(survey.fit({.chosen = find_version(version)}))) continue;
      if (version == survey.usable.front()) throw CannotRun(trouble_);
      survey.failing.insert({version, false});
    }
    for (const auto& [first, second] : survey.switches) {
      const Route route = survey.fit({.chosen = find_version(first), .flags = Route::switches});
      if (!completes(route)) survey.failing.insert({first, true});
      if (!holds(survey.usable, second)) survey.usable.push_back(second);
    }
    survey.stack.versions = survey.usable;
    survey.checks_certificate = attempt(2, [&](Session& session) {
      session.open(survey.plainest(),
                   {.adjust_tls = [](TlsSetup& tls) { tls.identity = Identity::unknown; }});
      session.finish();
      const EndState& state = session.state();
      return state.close_code() || (state.kind == EndState::gave_up && !state.has_completed());
    });
  }

  Survey survey;

 private:
  using Work = std::function<bool(Session&)>;

  bool attempt(int scale, const Work& work) {
    const auto link = make_link_();
    Session session(*link, survey, scale * Session::kPatience, false);
    bool has_worked = false;
    is_certain_ = false;
    try {
      has_worked = work(session);
    } catch (const Inconclusive& doubt) {
      trouble_ = text("no handshake with ", name_, ": ", doubt.reason);
      is_certain_ = !doubt.may_be_chance;
    }
    session.end();
    ending_ = link->ending();
    return has_worked;
  }

  bool try_twice(const Work& work) {
    return attempt(1, work) || (!is_certain_ && attempt(2, work));
  }

  std::string trouble_of(Session& session) const {
    constexpr std::uint64_t kFirstAlert = 0x100;
    constexpr std::uint64_t kCertificateRequired = 116;  // RFC 8446 section 6.
    const auto code = session.state().close_code();
    const std::string& reason = session.peer().close_reason;
    std::string words = text("no handshake with ", name_, " in ", session.route.chosen->number,
                             ": it ", code ? to_text(session.state()) : "did not complete one",
                             reason.empty() ? "" : text(" (\"", reason.substr(0, 200), "\")"));
    if (survey.role == Role::client) {
      return words + ". It must trust the certificate in the file {cert}, or check none";
    }
    if (code == static_cast<std::uint64_t>(ErrorCode::no_application_protocol)) {
      return words + ". Name a protocol that it speaks with --alpn";
    }
    if (code == kFirstAlert + kCertificateRequired) {
      return words + ". Give quicvet a certificate that it takes, with --cert and --key";
    }
    if (code >= kFirstAlert) return words + ". Name a host that it serves with --sni";
    return text(words, kIfSilent);
  }

  bool completes(const Route& route, const std::function<void(Session&)>& look = {}) {
    return try_twice([&](Session& session) {
      session.open(route);
      const Seconds began = session.age();
      Peer& peer = session.peer();
      session.until([&] { return peer.is_confirmed() || !peer.first_negotiation.empty(); });
      if (look) look(session);
      // A client may leave as soon as it has connected.
      if (!session.state().has_completed() || session.state().close_code()) {
        is_certain_ = session.state().close_code() || !peer.first_negotiation.empty();
        trouble_ = trouble_of(session);
        return false;
      }
      if (survey.protocol.empty()) survey.protocol = peer.tls->protocol;
      if (survey.handshake_time == Seconds()) survey.handshake_time = session.age() - began;
      return true;
    });
  }

  void read_profile(Bytes message) {
    for (const Profile profile : {Profile::rfc9368, Profile::draft04}) {
      if (!survey.stack.profile && information_in(message, survey.role, profile)) {
        survey.stack.profile = profile;
      }
    }
  }

  void try_version(const VersionSpec& spec) {
    const Version version = spec.number;
    const bool is_claimed = survey.stack.speaks(version);
    // A server that ignores one first flight would take as long to ignore the others.
    if (!is_claimed && !survey.offered && survey.usable.empty() && index_of(spec) >= 2) {
      return survey.undecided.push_back(version);
    }
    bool is_refused = false;
    std::optional<std::uint64_t> code;
    const auto look = [&](Session& session) {
      is_refused = !session.peer().first_negotiation.empty();
      code = session.state().close_code();
      survey.retries |= session.peer().attempt.retry_id.has_value();
      read_profile(session.exchange().crypto_stream(Role::server, PacketType::handshake));
    };
    const Route route{.chosen = &spec, .original = version};
    bool works = completes(route, look);
    if (first_trouble_.empty() && (!is_refused || &spec == &known_versions().back())) {
      first_trouble_ = works ? "" : trouble_;
    }
    if (!works && !is_refused && (is_claimed || code)) {
      survey.with_other_extension.push_back(version);
      works = completes(route, look);
      if (!works) survey.with_other_extension.pop_back();
    }
    if (!works && !is_claimed) return is_refused ? void() : survey.undecided.push_back(version);
    if (!is_claimed) survey.stack.versions.push_back(version);
    const bool lacks_protocol =
        code == static_cast<std::uint64_t>(ErrorCode::no_application_protocol);
    (lacks_protocol ? survey.without_protocol : survey.usable).push_back(version);
    if (!works) survey.failing.insert({version, false});
  }

  void try_switches(const VersionSpec& spec) {
    for (const Version other : spec.compatible_with) {
      if (!holds(survey.usable, other) || !holds(survey.usable, spec.number)) continue;
      bool has_switched = false;
      const auto look = [&](Session& session) {
        has_switched = session.peer().attempt.in_use->number == other;
        // Some servers send version_information only when they switch.
        read_profile(session.exchange().crypto_stream(Role::server, PacketType::handshake));
      };
      const bool works =
          completes({&spec, find_version(other), spec.number, Route::switches}, look);
      if (!has_switched) continue;
      survey.switches[spec.number] = other;
      if (!works) survey.failing.insert({spec.number, true});
      return;
    }
  }

  void read_hello(Bytes hello, const VersionSpec& spec) {
    read_profile(hello);
    const auto parsed = wire::parse_client_hello(hello.subspan(4));
    survey.suites.clear();
    for (wire::Reader list(parsed ? parsed->cipher_suites : Bytes()); const auto id = list.u16();) {
      const auto suite = crypto::find_suite(*id);
      if (suite && tls_policy().has(*suite)) survey.suites.push_back(*suite);
    }
    if (!survey.stack.profile || spec.number != survey.original) return;
    const auto sent = information_in(hello, Role::client, *survey.stack.profile);
    bool is_past_original = false;  // The list is in the order of preference (RFC 9368 section 3).
    for (const Version listed : sent ? sent->available.to_vector() : std::vector<Version>()) {
      if (is_past_original) survey.preferences.insert({spec.number, listed});
      is_past_original |= listed == spec.number;
      if (holds(spec.compatible_with, listed)) survey.switches.try_emplace(spec.number, listed);
    }
  }

  bool read_first_flight(Session& session) {
    session.begin({});
    survey.start_time = session.age();
    survey.original = session.first_header().version;
    if (const VersionSpec* spec = session.peer().attempt.original) {
      read_hello(session.peer().hello(), *spec);
    }
    return true;
  }

  std::string no_first_flight() const {
    if (is_certain_) return trouble_;
    const std::string hint = ". It must connect to {host} and {port}, or to {url}";
    if (!ending_)
      return text(name_, " sent quicvet no QUIC packet in ",
                  static_cast<int>(Session::kLeastStartTime.count()), " seconds", hint);
    return text(name_, " ended with ", ending_->how, " before it had connected", hint,
                ending_->output.empty() ? "" : ". It wrote:\n", ending_->output);
  }

  // The version that the client attempts after a VN packet.
  std::optional<Version> picks(const std::vector<Version>& listed) {
    std::optional<Version> picked;
    attempt(1, [&](Session& session) {
      session.begin({.original = survey.original});
      if (!session.send_negotiation(negotiation_packet(session.first_header(), listed)))
        return false;
      picked = session.first_header().version;
      const VersionSpec* const spec = session.peer().attempt.original;
      if (spec && !find_version(survey.original)) read_hello(session.peer().hello(), *spec);
      return true;
    });
    return picked;
  }

  const LinkMaker& make_link_;
  const std::string& name_;
  Buffer answer_;
  std::string first_trouble_;
  // Of the last attempt.
  std::string trouble_;
  bool is_certain_ = false;
  std::optional<Ending> ending_;
};

}  // namespace

Survey take_survey(Survey given, const LinkMaker& make_link, const std::string& name) {
  if (const std::vector<std::string>& off = tls_policy().switched_off; !off.empty()) {
    warn(text(kTlsPolicy, " switches off ", comma_separated(off),
              ", so quicvet leaves out the cases that need ", off.size() == 1 ? "it" : "them"));
  }
  Surveyor surveyor(std::move(given), make_link, name);
  surveyor.survey.role == Role::server ? surveyor.of_server() : surveyor.of_client();
  return std::move(surveyor.survey);
}

}  // namespace quicvet::check
