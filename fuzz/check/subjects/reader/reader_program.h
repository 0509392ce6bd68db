// Runs a reader on a capture of some flights, and looks for their names in what it prints.
#pragma once

#include "fuzz/check/cases/flights/flight.h"
#include "fuzz/os/process.h"

namespace quicvet::check {

struct Reading {
  enum class Status : std::uint8_t { normal, crashed, hung };

  std::vector<bool> named;  // For each flight.
  Status end = Status::normal;
  std::string ending = {};  // "exit status 0"
  std::string log = {};     // The end of its output.
};

class ReaderProgram {
 public:
  // Throws CannotRun if `command` is none, or lacks {capture}.
  ReaderProgram(std::string_view command, Seconds limit);

  const std::string& program() const { return words_.front(); }
  // The first call shows how the program ends when all is well.
  Reading read(std::span<const Flight> flights);

 private:
  ProcessResult run(std::span<const Flight> flights, std::vector<bool>& named) const;
  bool has_crashed(const ProcessResult& outcome);

  std::vector<std::string> words_;
  Seconds limit_;
  std::optional<int> usual_status_;
  std::optional<int> status_without_names_;
};

}  // namespace quicvet::check
