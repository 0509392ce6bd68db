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

class AdapterKind : public SubjectKind {
 public:
  std::vector<Parameter> parameters() override {
    return {
        {"--adapter", "NAME|FILE", "Another stack: a shipped adapter or a shared object",
         &adapter_},
        {"--server", "NAME|FILE", "Pair the adapter's client with this one's server", &server_}};
  }

  std::unique_ptr<check::Subject> open() const override {
    return check::open_adapter(libexec_folder() / "adapter", adapter_, server_);
  }

 private:
  std::string adapter_;
  std::string server_;
};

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

class ServerKind : public SubjectKind {
 public:
  std::vector<Parameter> parameters() override {
    return {{"--connect", "HOST:PORT", "A running QUIC server on this machine", &options_.address},
            {"--alpn", "NAME,...", "What to offer it; h3 and a few others by default",
             &options_.protocols},
            {"--sni", "NAME", "The server name to ask it for; localhost by default",
             &options_.server_name},
            {"--cert", "FILE", "A PEM certificate for quicvet, if the server asks for one",
             &options_.certificate},
            {"--key", "FILE", "The PEM key of that certificate", &options_.key},
            {"--remote", "",
             text("Allow another host, one that you may test: the battery alone, at ",
                  check::kRemoteDatagramsASecond, " datagrams a second"),
             &options_.is_remote}};
  }

  std::unique_ptr<check::Subject> open() const override {
    return check::open_server(options_, only);
  }
  bool takes_only() const override { return true; }

 private:
  check::ServerOptions options_;
};

class ClientKind : public SubjectKind {
 public:
  std::vector<Parameter> parameters() override {
    return {{"--client", "COMMAND",
             "A QUIC client, with {host} {port} {url} {cert} {dir} filled in", &command_},
            {"--parallel", "N", "How many of it run at once; up to 16 by default", &parallel_}};
  }

  std::unique_ptr<check::Subject> open() const override {
    constexpr unsigned kMostAtOnce = 64;
    const auto count =
        parallel_.empty() ? 0 : parse_number(parallel_, "--parallel", 1, kMostAtOnce);
    return check::open_client(command_, static_cast<unsigned>(count), only);
  }
  bool takes_only() const override { return true; }

 private:
  std::string command_;
  std::string parallel_;
};

// As it was given, after a blank; or nothing.
std::string as_argument(const Parameter& parameter) {
  if (const auto* flag = std::get_if<bool*>(&parameter.into))
    return **flag ? " " + parameter.name : "";
  const std::string& value = *std::get<std::string*>(parameter.into);
  return value.empty() ? "" : text(" ", parameter.name, " ", shell_word(value));
}

std::string choosing_options(const std::vector<std::unique_ptr<SubjectKind>>& kinds) {
  std::vector<std::string> names;
  names.reserve(kinds.size());
  for (const auto& kind : kinds) names.push_back(kind->parameters().front().name);
  return (names.size() > 1 ? "one of " : "") + comma_separated(names);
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
  kinds_.push_back(std::make_unique<ServerKind>());
  kinds_.push_back(std::make_unique<ClientKind>());
  kinds_.push_back(std::make_unique<AdapterKind>());
  kinds_.push_back(capture_kind());
  kinds_.push_back(std::make_unique<ReaderKind>());
}

Usage SubjectOptions::added_to(Usage usage) {
  for (const auto& kind : kinds_) {
    std::ranges::copy(kind->parameters(), std::back_inserter(usage.parameters));
  }
  usage.parameters.push_back(
      {"--only", "TARGET,...", "Run only these groups of cases, of --connect or --client", &only_});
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
  SubjectKind* chosen = nullptr;
  std::string arguments;
  for (const auto& kind : kinds_) {
    const std::vector<Parameter> parameters = kind->parameters();
    const bool is_chosen = !as_argument(parameters.front()).empty();
    if (is_chosen && chosen) throw CannotRun("give only " + choosing_options(kinds_));
    if (is_chosen) chosen = kind.get();
    for (const Parameter& parameter : parameters) {
      if (!is_chosen && !as_argument(parameter).empty()) {
        throw CannotRun(text(parameter.name, " needs ", parameters.front().name));
      }
      arguments += as_argument(parameter);
    }
  }
  if (!chosen && !known_.empty()) throw CannotRun("--known needs " + choosing_options(kinds_));
  if (!chosen && !fail_on_.empty()) throw CannotRun("--fail-on needs " + choosing_options(kinds_));
  const auto fail_on = fail_on_.empty() ? rules::kStrictness : rules::find_impact(fail_on_);
  if (!fail_on) {
    throw CannotRun(
        text("--fail-on takes crash, attack, interop or strictness, not '", fail_on_, "'"));
  }
  if (!only_.empty() && !(chosen && chosen->takes_only()))
    throw CannotRun("--only needs --connect or --client");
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
