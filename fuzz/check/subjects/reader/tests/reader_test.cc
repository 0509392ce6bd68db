// Each variation is on the wire what its name says, and can be a reader's only fault.
#include <gmock/gmock.h>

#include <fstream>
#include <sstream>

#include "fuzz/check/cases/flights/client.h"
#include "fuzz/check/cases/flights/hello.h"
#include "fuzz/check/judges/reader.h"
#include "fuzz/check/subjects/reader/flight_capture.h"
#include "fuzz/check/subjects/reader/investigation.h"
#include "fuzz/check/subjects/reader/tests/switchable_reader.h"

namespace quicvet::check {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

std::vector<Flight> each_alone() {
  std::vector<Flight> flights;
  for (const VersionSpec& spec : known_versions()) flights.emplace_back(spec);
  for (const VariationFacts& facts : all_variations()) {
    flights.push_back(Flight().with(facts.variation).value());
  }
  return flights;
}

// The cases of the findings.
std::vector<std::string> blamed_for(const std::string& mistake,
                                    const std::vector<Flight>& flights) {
  static const std::vector<Flight> kUsual = each_alone();
  static const Buffer kUsualCapture = capture_of(kUsual);
  const auto read = [&](std::span<const Flight> some) {
    const std::string names =
        read_names(std::ranges::equal(some, kUsual) ? kUsualCapture : capture_of(some), mistake);
    Reading reading;
    for (const Flight& flight : some) {
      reading.named.push_back(names.find(server_name_of(flight)) != names.npos);
    }
    return reading;
  };
  Observations seen;
  Investigation(read, seen).examine(flights);
  std::vector<std::string> cases;
  for (const Finding& finding : seen.findings) cases.push_back(finding.case_name);
  return cases;
}

std::vector<Flight> generated(std::size_t count, std::span<const Flight> avoided = {}) {
  std::mt19937_64 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  std::vector<Flight> flights;
  while (flights.size() < count) flights.push_back(random_flight(random, avoided));
  return flights;
}

TEST(Variations, StandInOrderAfterWhatTheyBuildOn) {
  ASSERT_EQ(all_variations().size(), kVariationCount);
  for (const VariationFacts& facts : all_variations()) {
    EXPECT_EQ(&facts_of(facts.variation), &facts) << facts.name;
    EXPECT_THAT(facts.builds_on, testing::Each(testing::Lt(facts.variation))) << facts.name;
  }
}

TEST(Reader, WithoutAMistakeFindsEveryName) {
  EXPECT_THAT(blamed_for("", each_alone()), IsEmpty());
  EXPECT_THAT(blamed_for("", generated(100)), IsEmpty());
}

TEST(Reader, EachVariationAndVersionCanFailAlone) {
  const std::vector<Flight> flights = each_alone();
  for (const Flight& flight : std::span(flights).subspan(1)) {
    EXPECT_THAT(blamed_for(flight.name(), flights), ElementsAre(flight.name()));
  }
}

TEST(Reader, CombinationsAreNarrowedToTheOneFault) {
  for (const char* mistake : {"v2", "two-datagrams", "token", "ipv6"}) {
    EXPECT_THAT(blamed_for(mistake, generated(40)), ElementsAre(mistake));
  }
}

// "RULE CASE" for each finding of a reader that misses `two-frames`, and ends as `end_of` says.
std::vector<std::string> with_ends(
    const std::function<Reading::Status(std::span<const Flight>)>& end_of) {
  const auto read = [&](std::span<const Flight> some) {
    Reading reading{.named = {}, .end = end_of(some)};
    for (const Flight& flight : some) {
      reading.named.push_back(!flight.has(Variation::two_frames) &&
                              !flight.has(Variation::wrong_tag));
    }
    return reading;
  };
  Observations seen;
  Investigation(read, seen).examine(each_alone());
  std::vector<std::string> found;
  for (const Finding& finding : seen.findings)
    found.push_back(finding.rule + " " + finding.case_name);
  return found;
}

TEST(Reader, AMissedNameHidesNoCrash) {
  const auto end_of = [](std::span<const Flight> some) {
    const auto crashes = [](const Flight& flight) { return flight.has(Variation::empty_frame); };
    return std::ranges::any_of(some, crashes) ? Reading::Status::crashed : Reading::Status::normal;
  };
  EXPECT_THAT(with_ends(end_of),
              ElementsAre("stack.no-crash empty-frame", "reader.frames two-frames"));
}

TEST(Reader, OnManyConnectionsACrashIsAFindingAndSlownessIsNone) {
  const auto past_fifty = [](Reading::Status end) {
    return [end](std::span<const Flight> some) {
      return some.size() > 50 ? end : Reading::Status::normal;
    };
  };
  EXPECT_THAT(with_ends(past_fifty(Reading::Status::crashed)),
              ElementsAre("stack.no-crash among-others", "reader.frames two-frames"));
  EXPECT_THAT(with_ends(past_fifty(Reading::Status::hung)),
              ElementsAre("reader.frames two-frames"));
}

TEST(Reader, NamesThatAreMissedInCompanyHideNothing) {
  const auto reads_only_the_first = [](std::span<const Flight> some) {
    Reading reading;
    reading.named.assign(some.size(), false);
    reading.named.front() = !some.front().has(Variation::retry_midway);
    return reading;
  };
  Observations seen;
  Investigation investigation(reads_only_the_first, seen);
  investigation.examine(each_alone());
  std::vector<std::string> broken;
  for (const Finding& finding : seen.findings) broken.push_back(finding.rule);
  EXPECT_THAT(broken, testing::UnorderedElementsAre("reader.among-others", "reader.exchange",
                                                    "reader.wrong-tag"));
  EXPECT_EQ(investigation.cases(), each_alone().size());
}

TEST(Reader, EachRuleHasAFault) {
  using Status = Reading::Status;
  struct Fault {
    std::string rule;
    const char* flight;  // The reader is wrong about those that include it.
    Status end = Status::normal;
    bool needs_company = false;
  };
  const std::vector<Fault> faults{{"reader.version", "v2"},
                                  {"reader.frames", "frames-shuffled"},
                                  {"reader.packets", "long-token"},
                                  {"reader.datagrams", "coalesced"},
                                  {"reader.hello", "grease"},
                                  {"reader.exchange", "retry-midway"},
                                  {"reader.combined", "v2+grease"},
                                  {"reader.wrong-tag", "wrong-tag"},
                                  {"reader.among-others", "token", Status::normal, true},
                                  {"stack.no-crash", "token", Status::crashed},
                                  {"stack.no-hang", "token", Status::hung}};
  for (const Fault& fault : faults) {
    const Flight odd = Flight::named(fault.flight);
    const auto read = [&](std::span<const Flight> some) {
      Reading reading;
      for (const Flight& flight : some) {
        const bool errs = flight.includes(odd) && (some.size() > 1 || !fault.needs_company);
        reading.named.push_back(errs == flight.has(Variation::wrong_tag));
        if (errs) reading.end = fault.end;
      }
      return reading;
    };
    Observations seen;
    Investigation(read, seen).examine(std::vector{Flight(), odd});
    EXPECT_THAT(seen.findings, ElementsAre(testing::Field(&Finding::rule, fault.rule)))
        << fault.rule;
  }
  for (const std::string_view id : rules::valid_ids(rules::kReader)) {
    EXPECT_EQ(std::ranges::count(faults, id, &Fault::rule), 1) << "no fault trips " << id;
  }
  EXPECT_EQ(rules::find_entry("reader.wrong-tag")->severity, rules::Severity::note);
}

TEST(Variations, AreAllInTheManual) {
  std::stringstream page;
  page << std::ifstream(QUICVET_FLIGHTS_PAGE).rdbuf();
  for (const VariationFacts& facts : all_variations()) {
    const std::string row =
        text("| `", facts.name, "` | ", facts.words, " | ", facts.section, " |");
    EXPECT_NE(page.str().find(row), std::string::npos) << row;
  }
}

TEST(Flights, AreTheSameByTheirNames) {
  for (const Flight& flight : generated(200)) EXPECT_EQ(Flight::named(flight.name()), flight);
  EXPECT_EQ(Flight::named("ipv6 + token+v2+long-token").name(), "v2+long-token+ipv6");
  EXPECT_THROW(Flight::named("tokens"), std::invalid_argument);
  EXPECT_THROW(Flight::named("retry+fixed-bit-clear"), std::invalid_argument);
}

TEST(Flights, ThatNoDatagramsHoldAreRefused) {
  EXPECT_THROW(Flight::named("one-byte-frames+wide-frame-fields+frame-repeated+frames-overlap+"
                             "padding-between+long-name+long-token+hello-of-8-kb"),
               std::invalid_argument);
}

TEST(Flights, GeneratedOnesAvoidKnownFaults) {
  const std::vector avoided{Flight::named("v2"), Flight::named("two-frames")};
  for (const Flight& flight : generated(100, avoided)) {
    EXPECT_FALSE(flight.spec().number == kVersion2 || flight.has(Variation::two_frames));
  }
}

TEST(Flights, FitThePathUnlessThatIsTheVariation) {
  struct : FlightPath {
    void send(Bytes datagram, const std::string& /*words*/) override {
      largest = std::max(largest, datagram.size());
    }
    Buffer receive(PacketType /*type*/, Buffer likely, const std::string& /*words*/) override {
      return likely;
    }
    std::size_t largest = 0;
  } path;
  for (const Flight& flight : generated(200)) {
    path.largest = 0;
    send_flight(flight, path);
    EXPECT_EQ(path.largest, flight.has(Variation::large_datagram) ? 1452 : 1200) << flight.name();
  }
}

}  // namespace
}  // namespace quicvet::check
