// Sound programs break no rule, also over a bad network; and each rule has a fault that breaks it.
#include <gmock/gmock.h>

#include "fuzz/check/subjects/running/referee.h"
#include "fuzz/check/subjects/running/tests/memory_link.h"

namespace quicvet::check::faulty_programs {
namespace {

using testing::IsEmpty;

struct Checker {
  const RunningTarget* target;
  Buffer input;
  std::string name;
};

// For the rules that several kinds of fault break: one of each, and the case that must find it.
struct FurtherFault {
  rules::Subjects subjects;
  const char* rule;
  const char* fault;
  const char* case_name;
};
constexpr rules::Subjects kBoth = rules::kServer | rules::kClient;
constexpr auto kFurtherFaults = std::to_array<FurtherFault>({
    {kBoth, "stack.invalid-tls-closes", "alpn-required", "no-alpn"},
    {kBoth, "stack.invalid-tls-closes", "parameters-required", "no-parameters-extension"},
    {kBoth, "stack.forgery-ignored", "forgery-ends-initial-keys", "forgery-at-next-level"},
    {kBoth, "stack.forgery-ignored", "forgery-ends-handshake-keys", "forgery-at-next-level"},
    {kBoth, "stack.unread-crypto-closes", "unread-behind-finished", "data-behind-finished"},
    {kBoth, "stack.crypto-level-kept", "sends-finished-late", ""},
    {kBoth, "stack.lost-crypto-repeated", "repeats-at-newer-level", "lost-"},
    {kBoth, "stack.tls-sent", "sends-key-update", ""},
    {kBoth, "stack.limits-enforced", "data-unlimited", "too-much-data"},
    {rules::kServer, "stack.tls-sent", "sends-certificate-request", "post-handshake-auth"},
    {rules::kServer, "stack.legal-hello-accepted", "refuses-both-extensions", "both-parameters"},
    {rules::kServer, "stack.legal-hello-accepted", "reads-both-extensions", "unread-parameters"},
    {rules::kClient, "stack.server-authenticated", "signature-unchecked", "wrong-signature"},
    {rules::kClient, "stack.server-authenticated", "stack.server-authenticated", "wrong-finished"},
});

// A sound build, and by rule the cases of its battery that check it.
struct Baseline {
  explicit Baseline(const Build& sound, const std::set<std::string_view>& left_out = {})
      : build(sound), survey(survey_of(sound)) {
    const LinkMaker links = links_to(build);
    Referee referee(survey, links, kNoneKnown);
    for (const RunningTarget& target : running_targets()) {
      if (left_out.contains(target.name)) continue;
      for (const Buffer& input : target.battery(survey)) {
        const Ruling ruling = referee.judge(target, input);
        EXPECT_THAT(lines_of(ruling.findings), IsEmpty());
        EXPECT_EQ(ruling.doubt, "") << target.name << " " << ruling.case_name;
        for (const auto& entry : ruling.checks)
          checkers[entry.first].push_back({&target, input, ruling.case_name});
      }
    }
  }

  // Whether some case, or one whose name starts so, finds the fault as one of that rule.
  bool finds(const std::string& id, const std::string& fault, const std::string& case_name = {}) {
    Build faulty = build;
    faulty.fault = fault;
    const LinkMaker links = links_to(faulty);
    const auto has_it = [&](const std::vector<Finding>& findings) {
      return std::ranges::count(findings, id, &Finding::rule) > 0;
    };
    if (build.role == Role::server && (id == kNoCrashRule || id == kNoHangRule)) {
      const Checker& one = checkers["stack.invalid-frame-closes"].front();
      return has_it(run_cases(survey, links,
                              {.known = kNoneKnown,
                               .stored = {{"frames", "a file", one.input}},
                               .only_stored = true},
                              kQuietly)
                        .findings);
    }
    Referee referee(survey, links, kNoneKnown);
    return std::ranges::any_of(checkers[id], [&](const Checker& one) {
      return one.name.starts_with(case_name) &&
             has_it(referee.judge(*one.target, one.input).findings);
    });
  }

  Build build;
  Survey survey;
  std::map<std::string, std::vector<Checker>> checkers;
};

void expect_a_fault_for_each_rule(rules::Subjects subject, std::vector<Baseline> baselines) {
  for (const rules::Entry* entry : rules::catalogue()) {
    const std::string id(entry->id);
    const auto checks_it = [&](const Baseline& one) { return one.checkers.contains(id); };
    if ((entry->subjects & subject) == 0) {
      EXPECT_TRUE(std::ranges::none_of(baselines, checks_it))
          << "the catalogue lacks a subject of " << id;
    } else {
      EXPECT_TRUE(std::ranges::any_of(baselines, [&](Baseline& one) { return one.finds(id, id); }))
          << "no fault is seen to break " << id;
    }
  }
  for (const FurtherFault& one : kFurtherFaults) {
    if ((one.subjects & subject) == 0) continue;
    EXPECT_TRUE(baselines[0].finds(one.rule, one.fault, one.case_name))
        << one.rule << " " << one.fault;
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
