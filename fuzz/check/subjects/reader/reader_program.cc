#include "fuzz/check/subjects/reader/reader_program.h"

#include <algorithm>
#include <cctype>

#include "fuzz/check/cases/flights/hello.h"
#include "fuzz/check/subjects/reader/flight_capture.h"
#include "fuzz/os/command_line.h"
#include "fuzz/os/error.h"
#include "fuzz/os/symptom.h"
#include "props/rules/text.h"

namespace quicvet::check {
namespace {

constexpr std::size_t kLongestReaderLog = 32768;

std::string in_small_letters(std::string words) {
  for (char& letter : words) letter = static_cast<char>(std::tolower(std::uint8_t(letter)));
  return words;
}

// Output of any size and form is searched as it comes.
class NameSearch {
 public:
  NameSearch(std::span<const Flight> flights, std::vector<bool>& named) : named_(named) {
    named.assign(flights.size(), false);
    for (const Flight& flight : flights) {
      const std::string& name = names_.emplace_back(in_small_letters(server_name_of(flight)));
      by_end_.emplace(name.substr(name.size() - kNameEndSize), names_.size() - 1);
    }
  }

  // Leaves the end of `output`, for the log and for a name that is not whole yet.
  void search(std::string& output) {
    const std::string words = in_small_letters(output);
    for (std::size_t at = kNameEndSize - kNameSuffix.size();
         (at = words.find(kNameSuffix, at)) != words.npos; ++at) {
      const std::string_view head = std::string_view(words).substr(0, at + kNameSuffix.size());
      const auto [first, last] = by_end_.equal_range(head.substr(head.size() - kNameEndSize));
      for (auto one = first; one != last; ++one) {
        if (head.ends_with(names_[one->second])) named_[one->second] = true;
      }
    }
    output.erase(0, output.size() - std::min(output.size(), kLongestReaderLog));
  }

 private:
  std::vector<bool>& named_;
  std::vector<std::string> names_;
  std::multimap<std::string, std::size_t, std::less<>> by_end_;
};

}  // namespace

ReaderProgram::ReaderProgram(std::string_view command, Seconds limit)
    : words_(split_words(command, "--reader")), limit_(limit) {
  if (!has_placeholder(words_, "capture")) {
    throw CannotRun("--reader needs {capture} where the command takes the name of a pcap file");
  }
}

ProcessResult ReaderProgram::run(std::span<const Flight> flights, std::vector<bool>& named) const {
  const TemporaryFolder folder;
  const fs::path file = folder.path() / "flights.pcap";
  write_file(file, capture_of(flights));
  NameSearch names(flights, named);
  const auto deadline = time_after(limit_);
  Process process({fill_placeholders(words_, {{"capture", file}})});
  for (bool is_running = true; is_running;) {
    if (Clock::now() >= deadline || interrupted()) process.time_out();
    is_running = process.running();
    for (std::string* output : {&process.outcome().out, &process.outcome().err}) {
      if (!is_running || output->size() > 8 * kLongestReaderLog) names.search(*output);
    }
    if (is_running) Process::wait_for_any(std::array{&process}, deadline - Clock::now());
  }
  return std::move(process.outcome());
}

// An exception or a panic ends a program with a status of its own. So does grep when it finds
// nothing, and a capture without packets tells the two apart.
bool ReaderProgram::has_crashed(const ProcessResult& outcome) {
  if (outcome.signal != 0 || reports_fault(outcome.err)) return true;
  if (!usual_status_) usual_status_ = outcome.status;
  if (outcome.succeeded() || outcome.status == usual_status_) return false;
  std::vector<bool> none;
  if (!status_without_names_) status_without_names_ = run({}, none).status;
  return outcome.status != status_without_names_;
}

Reading ReaderProgram::read(std::span<const Flight> flights) {
  Reading reading;
  const ProcessResult outcome = run(flights, reading.named);
  reading.end = outcome.timed_out      ? Reading::Status::hung
                : has_crashed(outcome) ? Reading::Status::crashed
                                       : Reading::Status::normal;
  reading.ending = outcome.ending();
  reading.log = outcome.out + outcome.err;
  return reading;
}

}  // namespace quicvet::check
