// The pcapng of a live finding shows the same fault to the judges of a capture.
#include <gmock/gmock.h>

#include "fuzz/capture/dissect/follow.h"
#include "fuzz/check/plays/targets.h"
#include "fuzz/check/subjects/running/referee.h"
#include "fuzz/check/subjects/running/tests/memory_link.h"
#include "fuzz/check/tests/faulty/table.h"

namespace quicvet::check::faulty_programs {
namespace {

// These bind a receiver. A live case can go by its silence, which a capture cannot.
bool is_on_a_reaction(std::string_view id) {
  // clang-format off
  constexpr auto kIds = std::to_array<std::string_view>({
      "stack.chosen-version-checked", "stack.close-code", "stack.close-code-specific",
      "stack.connection-ids-checked", "stack.invalid-frame-closes", "stack.invalid-initial-dropped",
      "stack.invalid-packet-closes", "stack.invalid-tls-closes", "stack.key-update-followed",
      "stack.key-update-order", "negotiation.literal-reading", "stack.other-version-dropped",
      "stack.parameters-invalid", "stack.parameters-repeated", "stack.retry-invalid-ignored",
      "stack.retry-late-ignored", "stack.retry-same-id-ignored", "stack.session-id-refused",
      "stack.source-id-checked", "stack.version-information-malformed",
      "stack.vn-after-retry-ignored", "stack.vn-cut-ignored", "stack.vn-empty-ignored",
      "stack.vn-followed", "stack.vn-late-ignored", "stack.vn-validated",
      "stack.vn-with-original-ignored", "stack.vn-with-reserved-original",
      "stack.vn-wrong-ids-ignored"});
  // clang-format on
  return std::ranges::count(kIds, id) > 0;
}

// Each as "RULE CASE". Where the capture cannot prove who is at fault, check --capture makes a note
// of it under that name.
std::set<std::string> breaches_in(Bytes pcapng, Role end) {
  std::set<std::string> all;
  const auto note = [&](const capture::Blame& one) {
    if (one.end == end)
      all.insert(text(one.verdict.rule().id, " ", as_case_name(one.verdict.case_name())));
  };
  KeyLog secrets;
  Stream stream(source_of(pcapng));
  capture::Follower(secrets, {.on_breach = note}, [](const auto&) {}).read(stream).value();
  return all;
}

// The finding that a run would report.
std::optional<Finding> first_finding(const faulty::Fault& fault, Build build) {
  const Survey survey = survey_of(build);
  build.fault = text(fault.name, " ", fault.needs);
  const LinkMaker links = links_to(build);
  Referee referee(survey, links, kNoneKnown);
  const PeerTarget& target = *std::ranges::find(peer_targets(), fault.target, &PeerTarget::name);
  for (const Buffer& input : target.battery(survey)) {
    for (const Finding& one : referee.judge(target, input).findings) {
      if (one.rule == fault.rule) return one;
    }
  }
  return std::nullopt;
}

// The test of faults makes sure that the table has a row for each rule.
TEST(OwnCapture, ShowsEachFaultInWhatAnEndSends) {
  for (const Role role : {Role::server, Role::client}) {
    const rules::Subjects subject = role == Role::server ? rules::kServer : rules::kClient;
    for (const faulty::Fault& fault : faulty::kFaults) {
      if ((fault.subjects & subject) == 0 || is_on_a_reaction(fault.rule) ||
          (rules::find_entry(fault.rule)->subjects & rules::kCapture) == 0)
        continue;
      // No judge of captures asks that version_information be there at all.
      if (fault.name == "informs_only_of_switch") continue;
      SCOPED_TRACE(text(role, " ", fault.name));
      // A client has Initials in v2 only after a VN packet.
      const auto found = first_finding(
          fault, {.role = role,
                  .retries = fault.cases == "with-retry",
                  .original = fault.rule == "stack.initial-keys" ? kReservedVersion : kVersion1});
      ASSERT_TRUE(found.has_value());
      EXPECT_THAT(breaches_in(found->attachments.at(0).bytes, role),
                  testing::Contains(text(found->rule, " ", found->case_name)));
    }
  }
}

}  // namespace
}  // namespace quicvet::check::faulty_programs
