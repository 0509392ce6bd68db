#include "fuzz/check/subjects/running/running_subject.h"

#include "fuzz/check/plays/targets.h"
#include "fuzz/check/subjects/running/run.h"
#include "fuzz/check/subjects/running/udp.h"
#include "fuzz/os/command_line.h"
#include "fuzz/os/error.h"
#include "fuzz/os/process.h"
#include "fuzz/os/terminal.h"

namespace quicvet::check {
namespace {

class RunningSubject : public Subject {
 public:
  RunningSubject(const Survey& given, LinkMaker make_link, const std::string& name,
                 const std::string& words)
      : make_link_(std::move(make_link)), survey(take_survey(given, make_link_, words)) {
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
    for (const RunningTarget& target : running_targets()) {
      if (!target.battery(survey).empty()) description_.targets.emplace_back(target.name);
    }
    if (is_server) description_.targets.emplace_back(kSequenceTarget);
  }

  const Description& description() const override { return description_; }
  Observations run(const Plan& plan) override { return run_cases(survey, make_link_, plan, pace); }

 private:
  LinkMaker make_link_;
  Description description_;

 public:
  const Survey survey;
  Pace pace;
};

std::set<std::string> targets_in(const std::string& list, Role role) {
  std::vector<std::string> all;
  for (const RunningTarget& target : running_targets()) {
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

}  // namespace

std::unique_ptr<Subject> open_server(const ServerOptions& options, const std::string& only) {
  constexpr std::size_t kLongestName = 253;
  const ServerAddress address = parse_server_address(options.address, options.is_remote);
  const std::string& name = options.server_name.empty() ? address.name : options.server_name;
  if (name.size() > kLongestName)
    throw CannotRun(text("--sni takes up to ", kLongestName, " bytes"));
  if (options.certificate.empty() != options.key.empty())
    throw CannotRun("--cert and --key go together");
  std::optional<ClientCertificate> certificate;
  if (!options.key.empty()) certificate = {read_file(options.certificate), read_file(options.key)};
  const auto targets = targets_in(only, Role::server);
  const Seconds gap(options.is_remote ? 1.0 / kRemoteDatagramsASecond : 0);
  auto subject = std::make_unique<RunningSubject>(
      Survey{Role::server, protocols_to_offer(options.protocols), name.empty() ? "localhost" : name,
             certificate},
      links_to_server(address, options.address, gap), "server", "the server at " + options.address);
  subject->pace = {options.is_remote ? 4U : 32U, !options.is_remote, true, targets};
  return subject;
}

std::unique_ptr<Subject> open_client(const std::string& command, unsigned runs_at_once,
                                     const std::string& only) {
  const std::vector<std::string> words = split_words(command, "--client");
  if (!has_placeholder(words, "port") && !has_placeholder(words, "url")) {
    throw CannotRun(
        "--client needs {port} or {url} in its command, as in 'gtlsclient {host} {port} {url}'");
  }
  const auto targets = targets_in(only, Role::client);
  const std::string name = fs::path(words.front()).filename();
  auto subject = std::make_unique<RunningSubject>(
      Survey{.role = Role::client,
             .is_given_certificate = has_placeholder(words, "cert"),
             .has_folder = has_placeholder(words, "dir")},
      links_to_client(words), name, "the client " + name);
  // A run waits for most of its time, unless starting takes most of it.
  const unsigned fitting = subject->survey.start_time < Seconds(0.4) ? 16 : 2 * available_cores();
  subject->pace = {runs_at_once > 0 ? runs_at_once : std::min(fitting, 16U), true, true, targets};
  return subject;
}

}  // namespace quicvet::check
