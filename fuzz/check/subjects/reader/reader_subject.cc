#include "fuzz/check/subjects/reader/reader_subject.h"

#include <algorithm>
#include <cstdio>

#include "fuzz/check/cases/flights/hello.h"
#include "fuzz/check/subjects/reader/flight_capture.h"
#include "fuzz/check/subjects/reader/investigation.h"
#include "fuzz/os/error.h"
#include "fuzz/os/terminal.h"
#include "props/rules/text.h"

namespace quicvet::check {
namespace {

// A flight's name a line. Throws CannotRun for anything else.
std::vector<Flight> flights_in(const StoredInput& input) {
  std::vector<Flight> flights;
  const std::string content = decode_leniently(input.bytes).text;
  try {
    for (const std::string_view line : lines_of(content)) {
      if (!trimmed(line).empty()) flights.push_back(Flight::named(line));
    }
  } catch (const UnknownWord& word) {
    std::vector<std::string> words{"plain"};
    for (const VersionSpec& spec : known_versions()) words.emplace_back(spec.name);
    for (const VariationFacts& facts : all_variations()) words.emplace_back(facts.name);
    throw CannotRun(text(input.path, " is no list of flights: '", word.what(),
                         "' is no version or variation. The nearest is ",
                         nearest(word.what(), words),
                         "; docs/reference/flights.md lists them all"));
  } catch (const std::invalid_argument& flaw) {
    throw CannotRun(text(input.path, " is no list of flights: ", flaw.what()));
  }
  if (flights.empty()) throw CannotRun(text(input.path, " names no flight"));
  return flights;
}

void tell_of_success(const Flight& flight) {
  std::fputs(exchange_of(flight).c_str(), stderr);
  tell(text(flight.name(), ": the reader rightly ",
            flight.has(Variation::wrong_tag) ? "keeps quiet about " : "reports ",
            server_name_of(flight)));
}

class ReaderSubject : public Subject {
 public:
  ReaderSubject(const std::string& command, Seconds limit) : program_(command, limit) {
    const std::string name = fs::path(program_.program()).filename();
    description_ = {.kind = "readers",
                    .name = folder_name(name),
                    .introduction = "the reader " + name,
                    .client = {name},
                    .server = {name},
                    .targets = {std::string(kFlightsTarget)},
                    .shows = rules::kReader};
  }

  const Description& description() const override { return description_; }

  Observations run(const Plan& plan) override {
    const auto began = Clock::now();
    require_control();
    Observations seen;
    TargetRun run{std::string(kFlightsTarget)};
    const ReadFlights read = [&](std::span<const Flight> flights) {
      return program_.read(flights);
    };
    for (const StoredInput& input : plan.stored) {
      const std::size_t earlier = seen.findings.size();
      Investigation apart(read, seen);
      const std::vector<Flight> flights = flights_in(input);
      apart.examine(flights);
      if (plan.only_stored && plan.stored.size() == 1 && seen.findings.empty() && !interrupted()) {
        std::ranges::for_each(flights, tell_of_success);
      }
      run.cases += apart.cases();
      for (Finding& finding : std::span(seen.findings).subspan(earlier)) {
        finding.stored_as = input.path;
      }
    }
    if (!plan.only_stored) {
      Investigation investigation(read, seen);
      for (const std::vector<Flight>& stage : flight_battery()) investigation.examine(stage);
      seen.is_battery_done = !interrupted();
      const std::size_t in_battery = seen.findings.size();
      generate(plan, investigation);
      for (Finding& finding : std::span(seen.findings).subspan(in_battery)) {
        finding.in_battery = false;
      }
      run.cases += investigation.cases();
    }
    run.seconds = Seconds(Clock::now() - began).count();
    seen.targets.push_back(run);
    return seen;
  }

 private:
  // Without the plainest name, a missed one would prove nothing.
  void require_control() {
    const Flight plain;
    const Reading reading = program_.read({&plain, 1});
    if (interrupted() || (reading.end == Reading::Status::normal && reading.named.front())) return;
    const std::string_view log = trimmed(reading.log);
    const std::string said =
        log.empty() ? "It printed nothing"
                    : text("Its output ends: ",
                           log.substr(log.size() - std::min<std::size_t>(log.size(), 400)));
    if (reading.end == Reading::Status::hung) {
      throw CannotRun(text(description_.introduction, " did not end on a capture of one packet. ",
                           "It must end with the file; --reader-timeout gives it longer. ", said));
    }
    throw CannotRun(text(description_.introduction, " ended with ", reading.ending,
                         " on the plainest v1 Initial. It must print the server name, ",
                         server_name_of(plain), ", and not crash. ", said));
  }

  static void generate(const Plan& plan, Investigation& investigation) {
    const std::size_t at_once = investigation.is_slow() ? 10 : 250;
    std::mt19937_64 random(plan.seed);
    const StatusLine status;
    for (auto shown_at = Clock::now(); Clock::now() < plan.deadline && !interrupted();) {
      std::vector<Flight> flights;
      for (std::size_t count = 0; count < at_once; ++count) {
        const Flight flight = random_flight(random, investigation.at_fault());
        if (std::ranges::count(flights, flight) == 0) flights.push_back(flight);
      }
      investigation.examine(flights);
      if (Clock::now() - shown_at < status.interval()) continue;
      shown_at = Clock::now();
      status.show(text(grouped(investigation.cases()), " flights, ",
                       investigation.at_fault().size(), " at fault"));
    }
    status.clear();
  }

  ReaderProgram program_;
  Description description_;
};

}  // namespace

std::unique_ptr<Subject> open_reader(const std::string& command, Seconds limit) {
  return std::make_unique<ReaderSubject>(command, limit);
}

}  // namespace quicvet::check
