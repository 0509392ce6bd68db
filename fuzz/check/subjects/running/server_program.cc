#include "fuzz/check/subjects/running/server_program.h"

#include "fuzz/check/subjects/running/probe.h"
#include "fuzz/check/subjects/running/turns.h"
#include "fuzz/check/subjects/running/udp.h"
#include "fuzz/os/command_line.h"
#include "fuzz/os/error.h"

namespace quicvet::check {
namespace {

constexpr int kSecondsToStart = 60;

}  // namespace

ServerProgram::ServerProgram(std::vector<std::string> command, Survey given)
    : command_(std::move(command)), given_(std::move(given)) {
  start();
}

bool ServerProgram::comes_up() {
  running_.reset();
  folder_.emplace();
  const std::string port = to_text(free_port());
  running_ = std::make_unique<RunningProgram>(
      Command{fill_placeholders(command_, {{"host", "127.0.0.1"},
                                           {"port", port},
                                           {"cert", identity_folder() / "certificate.pem"},
                                           {"key", identity_folder() / "key.pem"},
                                           {"dir", folder_->path()}})});
  make_link_ = links_to_server(parse_server_address("127.0.0.1:" + port, false), "its port", {},
                               [this] { return running_->ending(); });
  const auto deadline = time_after(Seconds(kSecondsToStart));
  while (!running_->ending() && !interrupted() && Clock::now() < deadline) {
    if (Probe(make_link_, given_).is_answered()) return true;
    sleep_for(Seconds(0.01));
  }
  return false;
}

void ServerProgram::start() {
  // Another program can take the port before the server does.
  if (comes_up() || (running_->ending() && comes_up())) return;
  const std::string name = fs::path(command_.front()).filename();
  if (interrupted()) throw CannotRun("interrupted while waiting for the server " + name);
  const auto& ending = running_->ending();
  const std::string output = running_->last_output();
  throw CannotRun(text("the server ", name,
                       ending ? text(" ended with ", ending->how, " before it had answered")
                              : text(" answered nothing in ", kSecondsToStart,
                                     " seconds, as some do unless --alpn and --sni are right"),
                       ". It must stay in the foreground, and listen on {host} and {port}",
                       output.empty() ? "" : ". It wrote:\n", output));
}

std::unique_ptr<Link> ServerProgram::make_link() { return make_link_(); }

}  // namespace quicvet::check
