#include "fuzz/check/subjects/reader/investigation.h"

#include <algorithm>
#include <utility>

#include "fuzz/check/judges/reader.h"
#include "fuzz/check/subjects/reader/flight_capture.h"
#include "fuzz/os/terminal.h"

namespace quicvet::check {
namespace {

using Status = Reading::Status;

// Each costs a run of the reader, and a reader that stops early misses thousands.
constexpr unsigned kManyMissedInCompany = 20;

bool is_sound(const Flight& flight, const Reading& alone) {
  return alone.end == Status::normal && name_is_read(flight, alone.named.front());
}

Finding ending_of(const Reading& reading, const std::string& case_name, const std::string& when) {
  const bool hung = reading.end == Status::hung;
  return {.rule = std::string(hung ? kNoHangRule : kNoCrashRule),
          .case_name = case_name,
          .message = hung ? text("the reader does not end ", when)
                          : text("the reader ends with ", reading.ending, " ", when),
          .kind = hung ? "timeout" : "crash"};
}

Finding incident_from(const rules::Verdict& verdict) {
  return {.rule = std::string(verdict.rule().id),
          .case_name = verdict.case_name(),
          .message = verdict.message()};
}

}  // namespace

bool Investigation::is_explained(const Flight& flight) const {
  return std::ranges::any_of(at_fault_, [&](const Flight& one) { return flight.includes(one); });
}

bool Investigation::is_slow() const { return missed_in_company_ >= kManyMissedInCompany; }

void Investigation::examine(std::span<const Flight> flights) {
  Flights batch;
  for (const Flight& flight : flights) {
    if (!is_explained(flight)) batch.push_back(flight);
    if (batch.size() == kFlightsInCapture) examine_capture(std::exchange(batch, {}));
  }
  examine_capture(batch);
}

// Missed names wait, since they might explain away a flight on which the reader crashes.
void Investigation::examine_capture(Flights flights) {
  std::vector<Capture> ended_well;
  find_bad_ends(std::move(flights), ended_well);
  for (const Capture& capture : ended_well) judge(capture.flights, capture.reading);
}

bool Investigation::find_bad_ends(Flights flights, std::vector<Capture>& ended_well) {
  std::erase_if(flights, [&](const Flight& flight) { return is_explained(flight); });
  if (flights.empty() || interrupted()) return false;
  const Reading reading = read_(flights);
  if (interrupted()) return false;
  if (reading.end == Status::normal) {
    ended_well.push_back({flights, reading});
    return false;
  }
  if (flights.size() == 1) {
    judge(flights, reading);
    return true;
  }
  const auto middle = flights.begin() + std::ssize(flights) / 2;
  const bool is_in_first = find_bad_ends({flights.begin(), middle}, ended_well);
  if (find_bad_ends({middle, flights.end()}, ended_well) || is_in_first) return true;
  // A time-out that neither half shows was a slow reader.
  if (reading.end == Status::hung || interrupted()) return false;
  add_incident(ending_of(reading, "among-others",
                         text("on ", flights.size(), " connections, and on neither half of them")),
               flights, reading);
  return true;
}

void Investigation::count(const Flight& flight) {
  ++cases_;
  for (const std::string_view id : {reader_rule_for(flight).id, kNoCrashRule, kNoHangRule}) {
    ++seen_.checks[std::string(id)];
  }
}

void Investigation::judge(const Flights& flights, const Reading& reading) {
  if (flights.size() > 1) ++seen_.checks[std::string(kAmongOthersRule)];
  for (std::size_t index = 0; index < flights.size(); ++index) {
    const Flight& flight = flights[index];
    if (is_explained(flight)) continue;
    count(flight);
    // A reader that passes over some connections may be quiet about a wrong tag for that reason.
    const bool may_be_unread = missed_in_company_ > 0 && flight.has(Variation::wrong_tag);
    if (reading.end == Status::normal && name_is_read(flight, reading.named[index]) &&
        !may_be_unread) {
      if (flight.variations().size() <= 2) sound_.insert(flight.name());
      continue;
    }
    // A finding stands on a capture of its own.
    const Reading alone = flights.size() == 1 ? reading : read_({&flight, 1});
    if (interrupted()) return;
    if (!is_sound(flight, alone)) {
      narrow(flight, alone);
    } else if (!flight.has(Variation::wrong_tag)) {
      narrow_company(flight, flights);
    }
  }
}

void Investigation::narrow(Flight flight, Reading reading) {
  for (Flights untried = flight.simpler(); !untried.empty();) {
    const Flight simpler = untried.back();
    untried.pop_back();
    if (sound_.contains(simpler.name())) continue;
    const Reading its = read_({&simpler, 1});
    if (interrupted()) return;
    if (is_sound(simpler, its) || its.end != reading.end) continue;
    flight = simpler;
    reading = its;
    untried = flight.simpler();
  }
  at_fault_.push_back(flight);
  add_incident(reading.end == Status::normal
                   ? incident_from(name_is_read(flight, reading.named.front()))
                   : ending_of(reading, flight.name(), circumstances_of(flight)),
               {flight}, reading);
}

// Drops one half of the others after another, for as long as the name is still missed.
void Investigation::narrow_company(const Flight& flight, Flights others) {
  if (++missed_in_company_ == kManyMissedInCompany) {
    tell("the reader misses many names in company, so it reads each of them alone, which is slow");
  }
  if (missed_in_company_ > 1) return;
  Reading reading;
  for (bool has_shrunk = true; has_shrunk && others.size() > 2;) {
    has_shrunk = false;
    for (const bool keeps_first : {true, false}) {
      Flights kept;
      std::size_t place = 0;
      for (const Flight& one : others) {
        if (one == flight || (place++ < (others.size() - 1) / 2) == keeps_first)
          kept.push_back(one);
      }
      const Reading its = read_(kept);
      if (interrupted()) return;
      if (its.named[std::size_t(std::ranges::find(kept, flight) - kept.begin())]) continue;
      others = kept;
      reading = its;
      has_shrunk = true;
      break;
    }
  }
  add_incident(incident_from(is_read_among_others(flight, others.size() - 1, false)), others,
               reading);
}

void Investigation::add_incident(Finding finding, const Flights& flights, const Reading& reading) {
  std::string names;
  for (const Flight& flight : flights) names += flight.name() + "\n";
  finding.target = kFlightsTarget;
  finding.input = to_buffer(as_bytes(names));
  finding.exchange = flights.size() == 1 ? exchange_of(flights.front()) : names;
  finding.log = reading.log;
  finding.signature = text(finding.rule, " ", finding.case_name);
  finding.attachments = {{".pcap", capture_of(flights)}};
  seen_.findings.push_back(std::move(finding));
}

}  // namespace quicvet::check
