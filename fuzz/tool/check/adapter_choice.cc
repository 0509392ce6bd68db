#include "fuzz/tool/check/adapter_choice.h"

#include <algorithm>

#include "fuzz/os/terminal.h"
#include "fuzz/tool/campaign/subject.h"
#include "fuzz/tool/campaign/symptom.h"
#include "fuzz/tool/check/known_file.h"
#include "props/rules/text.h"

namespace quicvet::tool {
namespace {

// A word without a slash is a shipped adapter if there is one of that name, and else a file.
fs::path locate_adapter(const std::string& word) {
  const fs::path shipped = libexec_folder() / "adapter" / "shipped";
  const bool is_name = word.find('/') == std::string::npos;
  std::error_code error;
  if (is_name && fs::exists(shipped / (word + ".so"), error)) return shipped / (word + ".so");
  if (fs::is_regular_file(word, error)) return fs::absolute(word);
  if (fs::exists(word, error))
    throw CannotRun(text(word, " is no adapter: it is not a regular file"));
  if (!is_name) throw CannotRun(text(word, " is no adapter: there is no such file"));
  std::string names;
  for (const fs::path& file : files_in(shipped)) {
    names += text(names.empty() ? "" : ", ", file.stem().string());
  }
  throw CannotRun(text("no adapter or file is named '", word, "'. This build has: ", names,
                       word == "quinn" ? ". Configure with -DQUICVET_QUINN=ON to add quinn" : ""));
}

std::string folder_name(std::string name) {
  std::ranges::replace_if(
      name, [](unsigned char letter) { return std::isalnum(letter) == 0 && letter != '-'; }, '_');
  return name.substr(0, 64);
}

void read_description(PreparedAdapter& adapter, std::string output) {
  std::vector<StackFacts> stacks;
  for (const std::vector<std::string>& record : take_records(output)) {
    if (record.at(0) == "adapter") {
      stacks.push_back({record.at(1), record.at(2), record.at(3), record.at(4)});
    } else if (record.at(0) == "target") {
      adapter.targets.push_back(record.at(1));
      adapter.batteries.push_back({record.at(1), std::stoull(record.at(2)), record.at(3) == "yes"});
    } else {
      adapter.rules.push_back({record.at(1), record.at(2), record.at(3) == "note", record.at(4)});
    }
  }
  if (adapter.rules.empty())
    throw CannotRun("the adapter ended the process while it was being loaded");
  adapter.client = stacks.at(0);
  adapter.server = stacks.at(1);
}

}  // namespace

std::vector<Parameter> adapter_parameters(AdapterChoice& choice) {
  return {
      {"--adapter", "NAME|FILE", "Another stack: a shipped adapter or a shared object",
       &choice.adapter},
      {"--server", "NAME|FILE", "Pair the adapter's client with this one's server", &choice.server},
      {"--known", "FILE", "The adapter's known findings, which do not fail the run",
       &choice.known}};
}

PreparedAdapter prepare_adapter(const AdapterChoice& choice) {
  if (choice.adapter.empty()) throw CannotRun("--adapter needs a shipped adapter's name or a file");
  PreparedAdapter adapter{.arguments = " --adapter " + shell_word(choice.adapter)};
  if (!choice.server.empty()) adapter.arguments += " --server " + shell_word(choice.server);
  if (!choice.known.empty()) {
    adapter.known = read_known_findings(choice.known);
    adapter.arguments += " --known " + shell_word(choice.known);
  }
  adapter.environment = {{adapters::kAdapterVariable, locate_adapter(choice.adapter)},
                         {adapters::kServerVariable,
                          choice.server.empty() ? fs::path() : locate_adapter(choice.server)},
                         {adapters::kKnownVariable, adapter.known.to_lines()}};

  const ProcessResult outcome = run_to_end(worker_command(adapter), Seconds(30));
  if (outcome.status == 2 && !outcome.err.empty()) {
    throw CannotRun(std::string(lines_of(outcome.err).back()));
  }
  if (!outcome.succeeded()) {
    throw CannotRun(text("cannot load ", choice.adapter, ": ", read_symptom(outcome).message));
  }
  read_description(adapter, outcome.out);
  if (adapter.targets.empty()) {
    throw CannotRun(text(choice.adapter, " declares no QUIC version that quicvet knows"));
  }
  adapter.name = folder_name(adapter.client.name);
  if (!choice.server.empty()) adapter.name += "-to-" + folder_name(adapter.server.name);
  return adapter;
}

Command worker_command(const PreparedAdapter& adapter) {
  // The sanitizers' settings are those of a replay, but a leak has no one input to blame.
  const Subject subject{
      .target = {"header"}, .program_prefix = "adapter/", .environment = adapter.environment};
  Command command = subject.command("replay", "detect_leaks=0");
  command.arguments = {libexec_folder() / "adapter" / "worker"};
  return command;
}

std::vector<std::vector<std::string>> take_records(std::string& output) {
  const std::size_t complete = output.rfind('\n') + 1;
  std::vector<std::vector<std::string>> records;
  for (std::string_view line : lines_of(std::string_view(output).substr(0, complete))) {
    std::vector<std::string> fields;
    for (std::size_t end = 0; (end = line.find(' ')) != line.npos; line.remove_prefix(end + 1)) {
      fields.emplace_back(as_text(from_hex(line.substr(0, end)).value_or(Buffer())));
    }
    if (!fields.empty()) records.push_back(std::move(fields));
  }
  output.erase(0, complete);
  return records;
}

}  // namespace quicvet::tool
