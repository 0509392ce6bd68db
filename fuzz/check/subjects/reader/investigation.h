// Has a reader read many flights at once, and narrows what goes wrong to its simplest cause.
#pragma once

#include <functional>
#include <set>

#include "fuzz/check/subject.h"
#include "fuzz/check/subjects/reader/reader_program.h"

namespace quicvet::check {

inline constexpr std::string_view kFlightsTarget = "flights";
inline constexpr std::size_t kFlightsInCapture = 1000;

using ReadFlights = std::function<Reading(std::span<const Flight>)>;

class Investigation {
 public:
  // Findings and checks go to `seen`.
  Investigation(ReadFlights read, Observations& seen) : read_(std::move(read)), seen_(seen) {}

  // Passes over those that include a flight at fault, so simpler ones should come first.
  void examine(std::span<const Flight> flights);

  std::span<const Flight> at_fault() const { return at_fault_; }
  std::uint64_t cases() const { return cases_; }
  // Whether the reader misses so many names in company that most flights cost a run of their own.
  bool is_slow() const;

 private:
  using Flights = std::vector<Flight>;
  struct Capture {
    Flights flights;
    Reading reading;
  };

  bool is_explained(const Flight& flight) const;
  void examine_capture(Flights flights);
  // Halves a capture until each crash or hang has its flight. False if there is none.
  bool find_bad_ends(Flights flights, std::vector<Capture>& ended_well);
  void judge(const Flights& flights, const Reading& reading);
  void narrow(Flight flight, Reading reading);
  void narrow_company(const Flight& flight, Flights others);
  void count(const Flight& flight);
  void add_incident(Finding finding, const Flights& flights, const Reading& reading);

  ReadFlights read_;
  Observations& seen_;
  Flights at_fault_;
  std::set<std::string> sound_;  // The names of simple flights that were read rightly.
  std::uint64_t cases_ = 0;
  unsigned missed_in_company_ = 0;
};

}  // namespace quicvet::check
