#include "fuzz/check/known.h"

#include <gtest/gtest.h>

namespace quicvet::check {
namespace {

// As a negotiation scenario shows it.
bool covers_from_scenario(const KnownFindings& known, const char* case_name = "vn-empty-list") {
  return known
      .find("stack.vn-empty-ignored", case_name, "a VN packet that is malformed",
            "client.ignores-vn")
      .has_value();
}

bool covers_single_case(const KnownFindings& known) {
  return known.find("stack.vn-empty-ignored", "vn-empty-list", "the client gave up").has_value();
}

TEST(KnownFindings, WithoutACaseCoverWhatTheirIdCoveredWhenItWasReleased) {
  const KnownFindings own{{{"stack.vn-empty-ignored"}}};
  EXPECT_TRUE(covers_single_case(own));
  EXPECT_FALSE(covers_from_scenario(own));
  const KnownFindings released{{{"client.ignores-vn"}}};
  EXPECT_FALSE(covers_single_case(released));
  EXPECT_TRUE(covers_from_scenario(released));
  EXPECT_TRUE(covers_from_scenario({{{"client.ignores-vn", "is malformed"}}}));
  EXPECT_FALSE(covers_from_scenario({{{"client.ignores-vn", "follows another packet"}}}));
  EXPECT_FALSE(covers_single_case({{{""}}}));
}

TEST(KnownFindings, WithACaseCoverItWhereverItShows) {
  const KnownFindings known{{{"stack.vn-empty-ignored", "", "vn-empty-list"}}};
  EXPECT_TRUE(covers_single_case(known));
  EXPECT_TRUE(covers_from_scenario(known));
  EXPECT_FALSE(covers_from_scenario(known, "another"));
}

TEST(KnownFindings, CoverWhatACaptureShowedUnderAnotherRule) {
  const auto covers = [](const KnownFinding& entry, const std::string& place) {
    return KnownFindings{{entry}}
        .find("stack.first-id-size", "short-id",
              place + "the client made up a Destination ID of 7 bytes")
        .has_value();
  };
  const std::string in_capture = "the client of connection 1, frame 1: ";
  EXPECT_TRUE(covers({"stack.sent-well-formed"}, in_capture));
  EXPECT_TRUE(
      covers({"stack.sent-well-formed", "1: the client's first", "client-first-dcid"}, in_capture));
  EXPECT_TRUE(covers({"stack.sent-well-formed", "ID has 7 bytes"}, in_capture));
  EXPECT_FALSE(covers({"stack.sent-well-formed", "ID has 6 bytes"}, in_capture));
  EXPECT_FALSE(covers({"stack.sent-well-formed", "", "client-datagram"}, in_capture));
  EXPECT_FALSE(covers({"stack.frames-sent"}, in_capture));
  // A live subject never had that rule for it.
  EXPECT_FALSE(covers({"stack.sent-well-formed"}, "v1: "));
}

TEST(KnownFindings, CoverAParameterThatHadOnlyItsNumber) {
  const auto covers = [](const char* match, const std::string& edit) {
    return KnownFindings{{{"stack.parameters-invalid", match}}}
        .find("stack.parameters-invalid", "a-case", "v1, a client with " + edit + ": accepted")
        .has_value();
  };
  const std::string set = "parameter ack_delay_exponent (0x0a) set to 21 (hex 15)";
  EXPECT_TRUE(covers("with parameter 0x0a set to 15: accepted", set));
  EXPECT_FALSE(covers("parameter 0x0a set to 16", set));
  EXPECT_TRUE(
      covers("parameter 0x0f left out", "parameter initial_source_connection_id (0x0f) left out"));
}

TEST(KnownFindings, ExtendToTheSameCaseInAScenario) {
  KnownFindings known;
  known.add_released_ids_of("stack.vn-empty-ignored", "vn-empty-list", "");
  EXPECT_TRUE(covers_from_scenario(known));
  EXPECT_FALSE(covers_from_scenario(known, "another"));
  EXPECT_FALSE(covers_single_case(known));
}

}  // namespace
}  // namespace quicvet::check
