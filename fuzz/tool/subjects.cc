#include "fuzz/tool/subjects.h"

#include <algorithm>

#include "fuzz/check/subjects/adapter/adapter_subject.h"
#include "fuzz/check/subjects/reader/reader_subject.h"
#include "fuzz/check/subjects/running/running_subject.h"
#include "fuzz/os/terminal.h"
#include "fuzz/tool/inspect/capture_kind.h"
#include "fuzz/tool/support/layout.h"
#include "fuzz/tool/support/named_versions.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

class ReaderKind : public SubjectKind {
 public:
  std::vector<Parameter> parameters() override {
    return {{"--reader", "COMMAND", "A program that prints the server names in the pcap {capture}",
             &command_},
            {"--reader-timeout", "SECONDS", "A run of it that takes longer has hung; 20 by default",
             &timeout_}};
  }

  std::unique_ptr<check::Subject> open() const override {
    return check::open_reader(command_,
                              parse_time(timeout_.empty() ? "20" : timeout_, "--reader-timeout"));
  }

 private:
  std::string command_;
  std::string timeout_;
};

// Options that several kinds take have one value.
struct SharedOptions {
  Parameter server_parameter() {
    return {"--server", "COMMAND",
            "A QUIC server to start, with {host} {port} {cert} {key} {dir} filled in. Beside "
            "--adapter, another adapter that takes the server's side",
            &server};
  }

  Parameter parallel_parameter() {
    return {"--parallel", "N", "How many cases run at once: 32 for a server, up to 16 for a client",
            &parallel};
  }

  std::vector<Parameter> for_server(std::vector<Parameter> own) {
    own.insert(own.end(),
               {{"--alpn", "NAME,...", "What to offer the server; h3 and a few others by default",
                 &client.protocols},
                {"--sni", "NAME", "The server name to ask it for; localhost by default",
                 &client.server_name},
                {"--cert", "FILE", "A PEM certificate for quicvet, if the server asks for one",
                 &client.certificate},
                {"--key", "FILE", "The PEM key of that certificate", &client.key},
                parallel_parameter()});
    return own;
  }

  check::RunOptions run_options(const std::string& only) const {
    constexpr unsigned kMostAtOnce = 64;
    const auto count = parallel.empty() ? 0 : parse_number(parallel, "--parallel", 1, kMostAtOnce);
    return {only, static_cast<unsigned>(count)};
  }

  std::string server;
  std::string parallel;
  check::ClientSettings client;
};

class SharingKind : public SubjectKind {
 public:
  explicit SharingKind(std::shared_ptr<SharedOptions> shared) : shared_(std::move(shared)) {}

 protected:
  std::shared_ptr<SharedOptions> shared_;
};

class AdapterKind : public SharingKind {
 public:
  using SharingKind::SharingKind;
  std::vector<Parameter> parameters() override {
    return {{"--adapter", "NAME|FILE", "Another stack: a shipped adapter or a shared object",
             &adapter_},
            shared_->server_parameter()};
  }

  std::unique_ptr<check::Subject> open() const override {
    return check::open_adapter(libexec_folder() / "adapter", adapter_, shared_->server);
  }

 private:
  std::string adapter_;
};

class ServerProgramKind : public SharingKind {
 public:
  using SharingKind::SharingKind;
  std::vector<Parameter> parameters() override {
    return shared_->for_server({shared_->server_parameter()});
  }

  std::unique_ptr<check::Subject> open() const override {
    return check::open_server_program(shared_->server, shared_->client, shared_->run_options(only));
  }
  bool takes_only() const override { return true; }
};

class ListeningServerKind : public SharingKind {
 public:
  using SharingKind::SharingKind;
  std::vector<Parameter> parameters() override {
    return shared_->for_server(
        {{"--connect", "HOST:PORT", "A running QUIC server on this machine", &address_},
         {"--remote", "",
          text("Allow another host, one that you may test: the battery alone, at ",
               check::kRemoteDatagramsASecond, " datagrams a second"),
          &is_remote_}});
  }

  std::unique_ptr<check::Subject> open() const override {
    return check::open_listening_server(address_, is_remote_, shared_->client,
                                        shared_->run_options(only));
  }
  bool takes_only() const override { return true; }

 private:
  std::string address_;
  bool is_remote_ = false;
};

class ClientKind : public SharingKind {
 public:
  using SharingKind::SharingKind;
  std::vector<Parameter> parameters() override {
    return {{"--client", "COMMAND",
             "A QUIC client, with {host} {port} {url} {cert} {dir} filled in", &command_},
            shared_->parallel_parameter()};
  }

  std::unique_ptr<check::Subject> open() const override {
    return check::open_client(command_, shared_->run_options(only));
  }
  bool takes_only() const override { return true; }

 private:
  std::string command_;
};

// As it was given, after a blank; or nothing.
std::string as_argument(const Parameter& parameter) {
  if (const auto* flag = std::get_if<bool*>(&parameter.into))
    return **flag ? " " + parameter.name : "";
  const std::string& value = *std::get<std::string*>(parameter.into);
  return value.empty() ? "" : text(" ", parameter.name, " ", shell_word(value));
}

bool has_parameter(const std::vector<Parameter>& parameters, const std::string& name) {
  return std::ranges::count(parameters, name, &Parameter::name) > 0;
}

// Of all kinds, or of those that take the option `name`.
std::string choosing_options(const std::vector<std::unique_ptr<SubjectKind>>& kinds,
                             const std::string& name = {}) {
  std::vector<std::string> names;
  for (const auto& kind : kinds) {
    const std::vector<Parameter> parameters = kind->parameters();
    if (name.empty() || has_parameter(parameters, name)) names.push_back(parameters.front().name);
  }
  return (names.size() > 1 ? "one of " : "") + comma_separated(names);
}

// The option that chooses one kind can go with another, as --server does with --adapter.
SubjectKind* chosen_among(const std::vector<std::unique_ptr<SubjectKind>>& kinds) {
  SubjectKind* chosen = nullptr;
  for (const auto& kind : kinds) {
    const Parameter first = kind->parameters().front();
    if (as_argument(first).empty()) continue;
    if (chosen && !has_parameter(kind->parameters(), chosen->parameters().front().name))
      throw CannotRun("give only " + choosing_options(kinds));
    chosen = kind.get();
  }
  return chosen;
}

}  // namespace

std::string ChosenSubject::folder(const std::string& target) const {
  return text(description().kind, "/", description().name, "/", target);
}

std::vector<fs::path> ChosenSubject::stored_inputs(const std::string& target) const {
  std::vector<fs::path> inputs;
  for (const std::string& name : corpus.folders(description().kind)) {
    for (const std::string_view kind : {"seeds", "regressions"}) {
      std::ranges::copy(corpus.files(fs::path(description().kind) / name / target, kind),
                        std::back_inserter(inputs));
    }
  }
  return inputs;
}

std::vector<std::string> ChosenSubject::review_stored_inputs(const std::string& only) const {
  std::vector<std::string> errors;
  for (const std::string& name : corpus.folders(description().kind)) {
    const fs::path place = fs::path(description().kind) / name;
    for (const std::string& target : corpus.folders(place)) {
      if (!only.empty() && target != only) continue;
      const std::vector<fs::path> kept = corpus.files(place / target, "regressions");
      const std::size_t count = kept.size();
      const bool is_own = name == description().name;
      const bool can_run = std::ranges::count(description().targets, target) > 0;
      for (const fs::path& file : can_run&& description().stacks ? kept : std::vector<fs::path>()) {
        const std::string flaw = fit_versions(description().stacks, target, read_file(file)).flaw;
        if (flaw.empty()) continue;
        const std::string cause = text(shown(file), " cannot run: ", flaw);
        is_own ? errors.push_back(cause) : warn(cause);
      }
      if (count == 0 || (is_own && can_run)) continue;
      const std::string inputs =
          text(counted(count, "input"), " kept in ", (place / target).string());
      if (can_run) {
        warn(text("also running ", inputs, ", though this stack is named ", description().name));
        continue;
      }
      const std::string cause = text(inputs, " cannot run: ", description().name,
                                     " lacks what the target ", target, " needs");
      is_own ? errors.push_back(cause) : warn(cause);
    }
  }
  return errors;
}

SubjectOptions::SubjectOptions() {
  const auto shared = std::make_shared<SharedOptions>();
  kinds_.push_back(std::make_unique<ServerProgramKind>(shared));
  kinds_.push_back(std::make_unique<ListeningServerKind>(shared));
  kinds_.push_back(std::make_unique<ClientKind>(shared));
  kinds_.push_back(std::make_unique<AdapterKind>(shared));
  kinds_.push_back(capture_kind());
  kinds_.push_back(std::make_unique<ReaderKind>());
}

Usage SubjectOptions::added_to(Usage usage) {
  for (const auto& kind : kinds_) {
    for (const Parameter& parameter : kind->parameters()) {
      if (!has_parameter(usage.parameters, parameter.name)) usage.parameters.push_back(parameter);
    }
  }
  usage.parameters.push_back({"--only", "TARGET,...",
                              "Run only these groups of cases, of a running server or client",
                              &only_});
  usage.parameters.push_back(
      {"--known", "FILE", "Known findings, which do not fail the run", &known_});
  usage.parameters.push_back(
      {"--fail-on", "IMPACT",
       "The mildest finding that fails the run: crash, attack, interop or, by default, strictness",
       &fail_on_});
  usage.parameters.push_back(corpus_.parameter());
  return usage;
}

std::optional<ChosenSubject> SubjectOptions::open() const {
  SubjectKind* const chosen = chosen_among(kinds_);
  const std::vector<Parameter> its_own = chosen ? chosen->parameters() : std::vector<Parameter>();
  for (const auto& kind : kinds_) {
    for (const Parameter& parameter : kind->parameters()) {
      if (!as_argument(parameter).empty() && !has_parameter(its_own, parameter.name))
        throw CannotRun(text(parameter.name, " needs ", choosing_options(kinds_, parameter.name)));
    }
  }
  std::string arguments;
  for (const Parameter& parameter : its_own) arguments += as_argument(parameter);
  if (!chosen && !known_.empty()) throw CannotRun("--known needs " + choosing_options(kinds_));
  if (!chosen && !fail_on_.empty()) throw CannotRun("--fail-on needs " + choosing_options(kinds_));
  const auto fail_on = fail_on_.empty() ? rules::kStrictness : rules::find_impact(fail_on_);
  if (!fail_on) {
    throw CannotRun(
        text("--fail-on takes crash, attack, interop or strictness, not '", fail_on_, "'"));
  }
  if (!only_.empty() && !(chosen && chosen->takes_only()))
    throw CannotRun("--only needs --server, --connect or --client");
  if (!chosen) return std::nullopt;
  chosen->only = only_;

  KnownFile known;
  if (!known_.empty()) {
    known = read_known_file(known_);
    arguments += " --known " + shell_word(known_);
  }
  ChosenSubject result{chosen->open(), std::move(known), arguments,
                       corpus_,        !only_.empty(),   *fail_on};
  warn_of_unknown_rules(result.known_file);
  return result;
}

ChosenSubject SubjectOptions::require() const {
  auto chosen = open();
  if (!chosen) throw CannotRun("name what is to be checked with " + choosing_options(kinds_));
  return std::move(*chosen);
}

}  // namespace quicvet::tool
