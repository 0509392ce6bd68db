#include "fuzz/check/subjects/running/running_subject.h"

#include "fuzz/check/plays/targets.h"
#include "fuzz/check/subjects/running/probe.h"
#include "fuzz/check/subjects/running/run.h"
#include "fuzz/check/subjects/running/server_program.h"
#include "fuzz/check/subjects/running/udp.h"
#include "fuzz/os/command_line.h"
#include "fuzz/os/error.h"
#include "fuzz/os/process.h"
#include "fuzz/os/terminal.h"

namespace quicvet::check {
namespace {

constexpr unsigned kServerCasesAtOnce = 32;

class RunningSubject : public Subject {
 public:
  RunningSubject(Survey survey_taken, LinkMaker make_link, const std::string& name,
                 const std::string& words, Pace pace, std::unique_ptr<ServerProgram> program = {})
      : survey_(std::move(survey_taken)),
        make_link_(std::move(make_link)),
        pace_(std::move(pace)),
        program_(std::move(program)) {
    const Survey& survey = survey_;
    const bool is_server = survey.role == Role::server;
    const auto profile = survey.stack.profile;
    const Stack stack{name, "",
                      !profile                      ? "none"
                      : profile == Profile::rfc9368 ? "rfc9368"
                                                    : "draft"};
    const Stack own{"quicvet", "", stack.profile};
    description_ = {.kind = is_server ? "servers" : "clients",
                    .name = folder_name(name),
                    .introduction = words,
                    .client = is_server ? own : stack,
                    .server = is_server ? stack : own,
                    .shows = is_server ? rules::kServer : rules::kClient,
                    .speaks = survey.features(),
                    .stacks = survey.pairing()};
    for (const PeerTarget& target : peer_targets()) {
      if (!target.battery(survey).empty()) description_.targets.emplace_back(target.name);
    }
    if (is_server) description_.targets.emplace_back(kSequenceTarget);
  }

  const Description& description() const override { return description_; }
  Observations run(const Plan& plan) override {
    return run_cases(survey_, make_link_, plan, pace_, program_.get());
  }

 private:
  Survey survey_;
  LinkMaker make_link_;
  Pace pace_;
  std::unique_ptr<ServerProgram> program_;
  Description description_;
};

std::set<std::string> targets_in(const std::string& list, Role role) {
  std::vector<std::string> all;
  for (const PeerTarget& target : peer_targets()) {
    if (role == Role::server || target.name != "datagram") all.emplace_back(target.name);
  }
  std::set<std::string> names;
  if (list.empty()) return names;
  for (const std::string_view name : split(list, ",", true)) {
    if (std::ranges::count(all, name) == 0) {
      throw CannotRun(text("--only takes some of ", comma_separated(all), ", not '", name, "'"));
    }
    names.emplace(name);
  }
  return names;
}

std::vector<std::string> protocols_to_offer(std::string_view list) {
  constexpr std::size_t kMostProtocols = 7;  // GnuTLS has room for one more.
  std::vector<std::string> names;
  for (const std::string_view name :
       split(list.empty() ? "h3,hq-interop,hq-29,doq" : list, ",", true)) {
    if (name.empty() || name.size() > kLongestProtocol || names.size() == kMostProtocols) {
      throw CannotRun(text("--alpn takes up to ", kMostProtocols, " names of 1 to ",
                           kLongestProtocol, " bytes, with commas between them"));
    }
    names.emplace_back(name);
  }
  // The same protocol, as it is named in draft-29.
  if (std::ranges::count(names, "h3") > std::ranges::count(names, "h3-29"))
    names.emplace_back("h3-29");
  return names;
}

// `host` is the server's name, unless the settings have one.
Survey survey_from(const ClientSettings& settings, const std::string& host) {
  constexpr std::size_t kLongestName = 253;
  Survey given{Role::server, protocols_to_offer(settings.protocols),
               settings.server_name.empty() ? host : settings.server_name};
  if (given.server_name.size() > kLongestName)
    throw CannotRun(text("--sni takes up to ", kLongestName, " bytes"));
  if (settings.certificate.empty() != settings.key.empty())
    throw CannotRun("--cert and --key go together");
  if (!settings.key.empty())
    given.client_certificate = {read_file(settings.certificate), read_file(settings.key)};
  return given;
}

Pace pace_for(Role role, const RunOptions& run, unsigned usually_at_once) {
  const unsigned at_once = run.cases_at_once > 0 ? run.cases_at_once : usually_at_once;
  // One case at a time is for a server that takes one connection at a time.
  return {.cases_at_once = at_once,
          .only_targets = targets_in(run.only, role),
          .keeps_connection = role == Role::server && at_once > 1,
          .recovery_time = Seconds(10)};
}

bool is_refused(const LinkMaker& make_link, const Survey& given) {
  Probe probe(make_link, given);
  return !probe.is_answered() && probe.ending();
}

// "localhost" stands for 127.0.0.1, or for ::1 if only that has the port open.
LinkMaker links_to_address(const ServerAddress& address, const std::string& words, Seconds gap,
                           const Survey& given) {
  constexpr std::string_view kLocal = "localhost";
  LinkMaker first = links_to_server(address, words, gap);
  if (!words.starts_with(text(kLocal, ":")) || !is_refused(first, given)) return first;
  try {
    const std::string other = "[::1]" + words.substr(kLocal.size());
    LinkMaker second = links_to_server(parse_server_address(other, false), words, gap);
    return is_refused(second, given) ? first : second;
  } catch (const CannotRun&) {
    return first;  // This machine has no IPv6.
  }
}

// A server that crashes in one version or suite may speak the others.
Survey survey_of_program(ServerProgram& program, const Survey& given, const std::string& words) {
  const auto make_link = [&] {
    if (const auto& ending = program.running().ending()) {
      program.crashes_in_survey.push_back(*ending);
      program.start();
    }
    return program.make_link();
  };
  try {
    return take_survey(given, make_link, words);
  } catch (const CannotRun&) {
    const auto& crashes = program.crashes_in_survey;
    const auto ending = crashes.empty() ? program.running().ending() : crashes.front();
    if (!ending) throw;
    throw CannotRun(text(words, " ended with ", ending->how, " in its first handshakes",
                         ending->output.empty() ? "" : ". It wrote:\n", ending->output));
  }
}

}  // namespace

std::unique_ptr<Subject> open_listening_server(const std::string& address, bool is_remote,
                                               const ClientSettings& settings,
                                               const RunOptions& run) {
  const ServerAddress parsed = parse_server_address(address, is_remote);
  const Survey given = survey_from(settings, parsed.name.empty() ? "localhost" : parsed.name);
  Pace pace = pace_for(Role::server, run, is_remote ? 4 : kServerCasesAtOnce);
  pace.generates_cases = !is_remote;
  if (is_remote) pace.between_looks = Seconds(1);
  const Seconds gap(is_remote ? 1.0 / kRemoteDatagramsASecond : 0);
  const LinkMaker make_link = links_to_address(parsed, address, gap, given);
  const std::string words = "the server at " + address;
  return std::make_unique<RunningSubject>(take_survey(given, make_link, words), make_link, "server",
                                          words, pace);
}

std::unique_ptr<Subject> open_server_program(const std::string& command,
                                             const ClientSettings& settings,
                                             const RunOptions& run) {
  const std::vector<std::string> arguments = split_words(command, "--server");
  if (!has_placeholder(arguments, "port")) {
    throw CannotRun(
        "--server needs {port} in its command, as in 'gtlsserver {host} {port} {key} {cert}'. "
        "It takes an adapter only beside --adapter");
  }
  const Survey given = survey_from(settings, "localhost");
  const Pace pace = pace_for(Role::server, run, kServerCasesAtOnce);
  auto program = std::make_unique<ServerProgram>(arguments, given);
  const std::string words = text("the server ", fs::path(arguments.front()).filename().string());
  const Survey survey = survey_of_program(*program, given, words);
  const LinkMaker make_link = [server = program.get()] { return server->make_link(); };
  // Its inputs are stored where those of --connect are.
  return std::make_unique<RunningSubject>(survey, make_link, "server", words, pace,
                                          std::move(program));
}

std::unique_ptr<Subject> open_client(const std::string& command, const RunOptions& run) {
  constexpr unsigned kMostAtOnce = 16;
  const std::vector<std::string> arguments = split_words(command, "--client");
  if (!has_placeholder(arguments, "port") && !has_placeholder(arguments, "url")) {
    throw CannotRun(
        "--client needs {port} or {url} in its command, as in 'gtlsclient {host} {port} {url}'");
  }
  Pace pace = pace_for(Role::client, run, kMostAtOnce);
  const std::string name = fs::path(arguments.front()).filename();
  const LinkMaker make_link = links_to_client(arguments);
  const Survey survey = take_survey({.role = Role::client,
                                     .is_given_certificate = has_placeholder(arguments, "cert"),
                                     .has_folder = has_placeholder(arguments, "dir")},
                                    make_link, "the client " + name);
  // A run waits for most of its time, unless starting takes most of it.
  if (run.cases_at_once == 0 && survey.start_time >= Seconds(0.4))
    pace.cases_at_once = std::min(2 * available_cores(), kMostAtOnce);
  return std::make_unique<RunningSubject>(survey, make_link, name, "the client " + name, pace);
}

}  // namespace quicvet::check
