// A server that quicvet starts, and starts again when it has crashed or hangs.
#pragma once

#include "fuzz/check/player/survey.h"
#include "fuzz/check/subjects/running/program.h"

namespace quicvet::check {

class ServerProgram {
 public:
  // {host}, {port}, {cert}, {key} and {dir} are filled in. `given` is what quicvet says as a
  // client.
  ServerProgram(std::vector<std::string> command, Survey given);

  // Ends it if it runs, starts it on a new port with a new folder, and waits until it answers.
  // Throws CannotRun if it does not.
  void start();
  std::unique_ptr<Link> make_link();
  RunningProgram& running() { return *running_; }

  // Those that no case was there to explain.
  std::vector<Ending> crashes_in_survey;

 private:
  bool comes_up();

  std::vector<std::string> command_;
  Survey given_;
  std::optional<TemporaryFolder> folder_;
  std::unique_ptr<RunningProgram> running_;
  LinkMaker make_link_;
};

}  // namespace quicvet::check
