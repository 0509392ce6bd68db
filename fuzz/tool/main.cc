// Parses the command line and runs one verb.
#include <CLI/CLI.hpp>
#include <algorithm>
#include <csignal>
#include <iostream>

#include "fuzz/os/terminal.h"
#include "fuzz/selftest/self_check.h"
#include "fuzz/tool/verb.h"

namespace quicvet::tool {
namespace {

std::string examples_footer(const std::vector<std::string>& examples) {
  std::string footer = "Examples:";
  for (const std::string& example : examples) footer += "\n  " + example;
  return footer;
}

void add_parameter(CLI::App& command, const Parameter& parameter) {
  if (const auto* flag = std::get_if<bool*>(&parameter.into)) {
    CLI::Option* const option = command.add_flag(parameter.name, **flag, parameter.help);
    if (parameter.help.empty()) option->group("");
    return;
  }
  CLI::Option* option = nullptr;
  if (const auto* one = std::get_if<std::string*>(&parameter.into)) {
    option = command.add_option(parameter.name, **one, parameter.help)->capture_default_str();
    // An unset variable in a script must not pass for "no adapter" or "every target".
    option->check(
        [](const std::string& value) { return value.empty() ? "the value is empty" : ""; });
  } else {
    auto& many = *std::get<std::vector<std::string>*>(parameter.into);
    option = command.add_option(parameter.name, many, parameter.help);
    // A repeatable option takes one value each time, and leaves the positional arguments alone.
    if (parameter.name.starts_with("-")) option->allow_extra_args(false);
  }
  option->type_name(parameter.value)->required(parameter.required);
}

Verb& find_verb(const std::string& word) {
  std::vector<std::string> names;
  for (const auto& verb : verbs()) {
    if (names.emplace_back(verb->usage().name) == word) return *verb;
  }
  throw CannotRun("unknown verb '" + word + "'; the nearest is " + nearest(word, names) +
                  ". The verbs are: " + comma_separated(names));
}

[[noreturn]] void refuse(Verb* verb, const std::string& cause) {
  if (verb) verb->on_refusal(cause);
  throw CannotRun(cause);
}

Exit run_command_line(int argc, char** argv) {
  CLI::App app("Fuzzes QUIC's version machinery, with real encryption, against the RFCs' rules.",
               "quicvet");
  app.set_version_flag("--version", "quicvet " QUICVET_VERSION);
  app.require_subcommand(0, 1);

  std::ranges::sort(verbs(), {}, [](const auto& verb) { return verb->usage().name; });
  std::vector<std::string> examples;
  for (const auto& verb : verbs()) {
    const Usage usage = verb->usage();
    CLI::App& command = *app.add_subcommand(usage.name, usage.summary);
    for (const Parameter& parameter : usage.parameters) add_parameter(command, parameter);
    command.footer(examples_footer(usage.examples));
    if (!usage.examples.empty()) examples.push_back(usage.examples.front());
  }
  app.footer(examples_footer(examples) +
             "\n\nExit status: 0 nothing found, 1 findings, 2 bad usage or input, or a run that "
             "could not be carried out.");

  Verb* const verb = argc > 1 && argv[1][0] != '-' ? &find_verb(argv[1]) : nullptr;
  try {
    app.parse(argc, argv);
    if (const auto left_out = selftest::require_right_crypto()) warn(*left_out);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return Exit::clean;
  } catch (const CLI::ParseError& error) {
    refuse(verb, std::string(error.what()) + " (see --help)");
  } catch (const std::runtime_error& wrong_answer) {
    refuse(verb, wrong_answer.what());
  }
  if (verb) return verb->run();
  std::cerr << app.help();
  return Exit::failure;
}

}  // namespace
}  // namespace quicvet::tool

int main(int argc, char** argv) {
  using quicvet::Exit;
  // A write past a file size limit then fails like any other, and is reported.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    const Exit status = quicvet::tool::run_command_line(argc, argv);
    quicvet::flush_results();
    return static_cast<int>(status);
  } catch (const std::exception& error) {
    quicvet::tell(error.what());
    return static_cast<int>(Exit::failure);
  }
}
