#include "fuzz/check/subjects/running/referee.h"

#include "fuzz/capture/files/pcap_writer.h"
#include "fuzz/os/process.h"
#include "fuzz/os/terminal.h"

namespace quicvet::check {
namespace {

const Rule kClientSurvives("stack.no-crash");

std::string last_words(std::string_view output) {
  constexpr std::size_t kLongest = 200;
  const std::string plain = without_escapes(output);
  const auto lines = split(trimmed(plain), "\r\n");
  return lines.empty() ? ""
                       : text(". Its last line: ", printable(lines.back().substr(0, kLongest)));
}

// Wireshark takes port 443 for QUIC in any version.
Buffer capture_of(const Session& session) {
  capture::PcapWriter writer({.container = capture::PcapForm::Container::pcapng});
  if (const std::string keys = session.key_log(); !keys.empty()) writer.add_secrets(keys);
  const capture::Path forth{capture::example_address(4, 1, 50000),
                            capture::example_address(4, 2, 443)};
  for (const LoggedDatagram& one : session.log()) {
    writer.add(one.sender == Role::client ? forth : forth.reversed(), one.bytes,
               static_cast<std::uint64_t>(one.time.count() * 1e6));
  }
  return writer.take();
}

}  // namespace

struct Referee::Outcome {
  struct Breach {
    Verdict verdict;
    bool needs_control;
  };

  std::vector<Breach> breaches = {};
  std::optional<Inconclusive> doubt = {};
  bool went_well = false;
  Checks checks = {};
  std::string case_name = {};
  // Only with a breach.
  std::string story = {};
  std::string output = {};
  Buffer capture = {};
};

Referee::Outcome Referee::attempt(const RunningTarget& target, Bytes input, int scale,
                                  bool is_control) {
  Outcome outcome;
  const auto link = make_link_();
  Session session(*link, survey_, scale * (Session::kPatience + 2 * survey_.handshake_time),
                  is_control);
  session.is_left_out = [&](const std::string& name) { return known_ending(name).has_value(); };
  take_checks();
  try {
    target.play(session, input);
  } catch (const Inconclusive& doubt) {
    outcome.doubt = doubt;
  }
  session.end();
  const std::optional<Ending>& ending = link->ending();
  if (survey_.role == Role::client && !session.log().empty()) {
    session.trial.expect(kClientSurvives, !ending || !ending->is_crash, "the client ended with ",
                         ending ? ending->how + last_words(ending->output) : "");
  }
  outcome.checks = take_checks();
  outcome.case_name = session.case_name;
  outcome.went_well = !outcome.doubt && session.went_well();
  for (const Verdict& one : session.of_sent.failures()) outcome.breaches.push_back({one, false});
  // An end with wrong keys may seem to do anything.
  const bool has_wrong_keys =
      std::ranges::any_of(session.of_sent.failures(),
                          [](const Verdict& one) { return one.rule().id.ends_with("-keys"); });
  for (const Verdict& one : session.trial.failures()) {
    if (!has_wrong_keys) outcome.breaches.push_back({one, true});
  }
  if (is_control || outcome.breaches.empty()) return outcome;
  outcome.story = session.trial.story();
  outcome.output = ending ? ending->output : "";
  outcome.capture = capture_of(session);
  return outcome;
}

std::optional<std::string_view> Referee::known_ending(const std::string& case_name) const {
  for (const KnownFinding& entry : known_.entries) {
    const bool ends = entry.rule == kNoCrashRule || entry.rule == kNoHangRule;
    if (survey_.role == Role::server && ends && entry.case_name == case_name && !case_name.empty())
      return entry.rule;
  }
  return std::nullopt;
}

std::string Referee::key_of(const Verdict& verdict) const {
  const std::string_view id = verdict.rule().entry.id;
  return text(id, " ", verdict.case_name(), " ",
              known_.find(id, verdict.case_name(), verdict.message()));
}

// Leaves in `first` the breaches that stand.
void Referee::confirm(const RunningTarget& target, Bytes input, Outcome& first, Ruling& ruling) {
  int spare_attempts = 2;  // For what loss and load spoil.
  const auto doubt = [&](const std::string& reason, bool of_all) {
    ruling.doubt = reason;
    std::erase_if(first.breaches, [&](const Outcome::Breach& one) {
      if (!of_all && !one.needs_control) return false;
      ruling.doubted.emplace(one.verdict.rule().entry.id);
      return true;
    });
  };
  for (const int scale : {2, 3}) {
    while (std::ranges::any_of(first.breaches, &Outcome::Breach::needs_control)) {
      const Outcome control = attempt(target, input, 1, true);
      if (control.went_well) break;
      if (spare_attempts-- > 0 && !interrupted()) continue;
      doubt(text("its control failed too", control.doubt ? ": " + control.doubt->reason : ""),
            false);
    }
    while (!first.breaches.empty()) {
      const Outcome again = attempt(target, input, scale, false);
      const auto is_missing = [&](const Outcome::Breach& one) {
        return std::ranges::none_of(again.breaches, [&](const Outcome::Breach& other) {
          return key_of(other.verdict) == key_of(one.verdict);
        });
      };
      if (!again.doubt || std::ranges::none_of(first.breaches, is_missing)) {
        std::erase_if(first.breaches, is_missing);
        break;
      }
      if (spare_attempts-- <= 0) doubt("it could not be repeated: " + again.doubt->reason, true);
    }
  }
}

Ruling Referee::judge(const RunningTarget& target, Bytes input, bool even_if_shown) {
  Outcome first = attempt(target, input, 1, false);
  if (first.doubt && first.doubt->may_be_chance && first.breaches.empty() && !interrupted()) {
    first = attempt(target, input, 2, false);
  }
  if (const auto rule = known_ending(first.case_name)) {
    not_sent.insert(first.case_name);
    return {.findings = {{std::string(target.name), std::string(*rule), first.case_name,
                          first.doubt->reason, to_buffer(input)}}};
  }
  Ruling ruling{.checks = first.checks,
                .case_name = first.case_name,
                .doubt = first.doubt ? first.doubt->reason : ""};
  ruling.is_left_out = first.doubt && first.doubt->is_left_out;
  std::set<std::string> keys;
  std::erase_if(first.breaches, [&](const Outcome::Breach& one) {
    const std::string key = key_of(one.verdict);
    return !keys.insert(key).second || (shown_.contains(key) && !even_if_shown);
  });
  confirm(target, input, first, ruling);
  for (const std::string& id : ruling.doubted) ruling.checks.erase(id);

  for (const Outcome::Breach& one : first.breaches) {
    const Verdict& verdict = one.verdict;
    if (!shown_.insert(key_of(verdict)).second && !even_if_shown) continue;
    const std::string line =
        text("BROKEN ", verdict.rule().entry.id, ": ", verdict.message(), "\n");
    const std::string story = one.needs_control ? first.story : first.story + line;
    ruling.findings.push_back({.target = std::string(target.name),
                               .rule = std::string(verdict.rule().entry.id),
                               .case_name = verdict.case_name(),
                               .message = verdict.message(),
                               .input = to_buffer(input),
                               .exchange = story,
                               .log = story + first.output,
                               .signature = target.name == "connection"
                                                ? text(verdict.rule().id, " ", verdict.case_name())
                                                : "",
                               .attachments = {{".pcapng", first.capture}}});
  }
  return ruling;
}

std::optional<Ending> Referee::find_ending() {
  if (survey_.role == Role::client) return std::nullopt;
  std::optional<Ending> ending;
  for (const int scale : {2, 4, 8}) {
    const auto link = make_link_();
    Session session(*link, survey_, scale * Session::kPatience, false);
    try {
      session.open(survey_.plainest());
      session.until([&] { return session.has_heard(); });
    } catch (const Inconclusive&) {
      ending = link->ending();
    }
    session.end();
    if (session.has_heard() || interrupted()) return std::nullopt;
  }
  return ending.value_or(Ending{"it has answered no first flight for 15 seconds"});
}

}  // namespace quicvet::check
