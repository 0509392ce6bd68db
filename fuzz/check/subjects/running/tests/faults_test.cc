// Sound programs break no rule, also over a bad network; and each rule has a fault that breaks it.
#include <gmock/gmock.h>

#include "fuzz/check/subjects/running/referee.h"
#include "fuzz/check/subjects/running/tests/memory_link.h"
#include "fuzz/check/tests/faulty/table.h"
#include "fuzz/support/text_file.h"

namespace quicvet::check::faulty_programs {
namespace {

using testing::IsEmpty;

struct Checker {
  const PeerTarget* target;
  Buffer input;
  std::string name;
};

// A sound build, and by rule the cases of its battery that check it.
struct Baseline {
  explicit Baseline(const Build& sound, const std::set<std::string_view>& left_out = {})
      : build(sound), survey(survey_of(sound)) {
    const LinkMaker links = links_to(build);
    Referee referee(survey, links, kNoneKnown);
    for (const PeerTarget& target : peer_targets()) {
      if (left_out.contains(target.name)) continue;
      for (const Buffer& input : target.battery(survey)) {
        const Ruling ruling = referee.judge(target, input);
        EXPECT_THAT(lines_of(ruling.findings), IsEmpty());
        if (ruling.is_left_out) continue;  // By the system's policy for TLS.
        EXPECT_EQ(ruling.doubt, "") << target.name << " " << ruling.case_name;
        for (const auto& entry : ruling.checks)
          checkers[entry.first].push_back({&target, input, ruling.case_name});
      }
    }
  }

  bool finds(const faulty::Fault& fault) {
    const std::string id(fault.rule);
    Build faulty = build;
    faulty.fault = text(fault.name, " ", fault.needs);
    const LinkMaker links = links_to(faulty);
    Referee referee(survey, links, kNoneKnown);
    // It takes a whole run to see that a server has stopped.
    const bool stops = build.role == Role::server && (id == kNoCrashRule || id == kNoHangRule);
    const auto findings_of = [&](const Checker& one) {
      if (!stops) return referee.judge(*one.target, one.input).findings;
      const StoredInput stored{std::string(one.target->name), "a file", one.input};
      return run_cases(survey, links,
                       {.known = kNoneKnown, .stored = {stored}, .only_stored = true}, kQuietly)
          .findings;
    };
    const auto is_it = [&](const Finding& one) {
      return one.rule == id && (fault.findings.empty() ||
                                std::ranges::count(split(fault.findings, " "), one.case_name) > 0);
    };
    return std::ranges::any_of(checkers[stops ? "stack.invalid-frame-closes" : id],
                               [&](const Checker& one) {
                                 return fault.may_show_in(one.target->name, one.name) &&
                                        std::ranges::any_of(findings_of(one), is_it);
                               });
  }

  Build build;
  Survey survey;
  std::map<std::string, std::vector<Checker>> checkers;
};

void expect_a_fault_for_each_rule(rules::Subjects subject, std::vector<Baseline> baselines) {
  std::set<std::string_view> shown;
  for (const faulty::Fault& fault : faulty::kFaults) {
    if ((fault.subjects & subject) == 0) continue;
    EXPECT_TRUE(std::ranges::any_of(baselines, [&](Baseline& one) { return one.finds(fault); }))
        << fault.name << " passes " << fault.rule;
    shown.insert(fault.rule);
  }
  for (const rules::Entry* entry : rules::catalogue()) {
    const std::string id(entry->id);
    const auto checks_it = [&](const Baseline& one) { return one.checkers.contains(id); };
    if ((entry->subjects & subject) == 0) {
      EXPECT_TRUE(std::ranges::none_of(baselines, checks_it))
          << "the catalogue lacks a subject of " << id;
    } else {
      EXPECT_TRUE(shown.contains(id)) << "no fault is seen to break " << id;
    }
  }
}

TEST(Faults, EveryRuleOfAServerHasOne) {
  expect_a_fault_for_each_rule(
      rules::kServer, {Baseline({Role::server}),
                       Baseline({Role::server, true}, {"datagram", "frames", "key_update"})});
}

TEST(Faults, EveryRuleOfAClientHasOne) {
  expect_a_fault_for_each_rule(
      rules::kClient,
      {Baseline({Role::client}), Baseline({.role = Role::client, .original = kReservedVersion},
                                          {"delivery", "frames", "key_update"})});
}

TEST(BadNetwork, RaisesNoAlarm) {
  for (const Role role : {Role::server, Role::client}) {
    const Build build{.role = role, .retries = true, .is_lossy = true};
    const Observations seen = run_cases(survey_of(build), links_to(build), {kNoneKnown}, kQuietly);
    EXPECT_THAT(lines_of(seen.findings), IsEmpty());
    EXPECT_GT(seen.checks.at("stack.key-update-followed"), 10U);
  }
}

}  // namespace
}  // namespace quicvet::check::faulty_programs
