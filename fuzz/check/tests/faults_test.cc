// Every rule for stacks holds for a correct stack, and fails for one with a fault.
#include <gmock/gmock.h>

#include <set>

#include "fuzz/check/cases/handshake.h"
#include "fuzz/check/cases/negotiation.h"
#include "fuzz/check/subjects/adapter/target.h"
#include "fuzz/check/tests/faulty/faulty.h"
#include "fuzz/check/tests/faulty/table.h"
#include "fuzz/support/text_file.h"

namespace quicvet::check {
namespace {

using faulty::Fault;
using faulty::kFaults;

AdapterPair faulty_pair(std::string_view faults) {
  faulty::adapter_faults() = faulty::Faults(faults);
  const Adapter client = Adapter::from(quicvet_get_adapter()).value();
  static quicvet_adapter legacy = *quicvet_get_adapter();
  legacy.profile = QUICVET_PROFILE_NONE;
  return {client,
          faulty::adapter_faults()("legacy_server") ? Adapter::from(&legacy).value() : client};
}

struct NamedCase {
  const Target* target;
  Buffer input;
  std::string name;
};

// The batteries of all targets. Only the profile of the server changes them.
const std::vector<NamedCase>& cases_for(const Pairing& stacks) {
  static std::map<std::optional<Profile>, std::vector<NamedCase>> made;
  std::vector<NamedCase>& cases = made[stacks.server.profile];
  if (!cases.empty()) return cases;
  for (const Target& target : all_targets()) {
    for (const Buffer& input : target.battery(stacks))
      cases.push_back({&target, input, target.name_of_case(stacks, input)});
  }
  return cases;
}

// Looks among the verdicts that fail in the fault's cases or, with `more`, in that many that are
// generated from them.
template <typename Found>
bool any_failure(const Fault& fault, std::size_t more, const Found& found) {
  const AdapterPair adapters = faulty_pair(text(fault.name, " ", fault.needs));
  const auto fails = [&](const Target& target, Bytes input) {
    const Trial trial = target.run(adapters, input);
    return std::ranges::any_of(trial.failures(), found);
  };
  Battery battery;
  for (const NamedCase& one : cases_for(adapters.stacks())) {
    if (!fault.may_show_in(one.target->name, one.name)) continue;
    if (more == 0 && fails(*one.target, one.input)) return true;
    battery.push_back(one.input);
  }
  for (std::size_t index = battery.size(); index < battery.size() + more; ++index) {
    if (fails(*find_target(fault.target), case_at(battery, 1, index))) return true;
  }
  return false;
}

void expect_to_find(const Fault& fault) {
  const std::vector<std::string_view> names = split(fault.findings, " ");
  std::set<std::string_view> missing(names.begin(), names.end());
  EXPECT_TRUE(any_failure(fault, 0,
                          [&](const Verdict& verdict) {
                            EXPECT_THAT(verdict.case_name(),
                                        testing::MatchesRegex("[a-z0-9]+(-[a-z0-9]+)*"));
                            if (verdict.rule().id != fault.rule) return false;
                            missing.erase(verdict.case_name());
                            return missing.empty();
                          }))
      << fault.name << " passes " << fault.rule;
}

// Each as "ENTRY CASE".
std::set<std::string> names_of(const Fault& fault, std::size_t more = 0) {
  std::set<std::string> names;
  any_failure(fault, more, [&](const Verdict& verdict) {
    if (verdict.rule().id == fault.rule)
      names.insert(text(verdict.rule().entry.id, " ", verdict.case_name()));
    return false;
  });
  return names;
}

// Plays every `stride`th case of each battery, and `more` generated ones. Returns the rules that
// they put to the test.
std::set<std::string_view> expect_sound(const AdapterPair& adapters, std::size_t stride,
                                        std::size_t more = 0) {
  std::map<const Rule*, std::uint64_t> before;
  for (const Rule* rule : stack_rules()) before[rule] = rule->checks();
  for (const Target& target : all_targets()) {
    const Battery battery = target.battery(adapters.stacks());
    for (std::size_t index = 0; index < battery.size() + more; index += stride) {
      const Buffer input = case_at(battery, 1, index);
      const Trial trial = target.run(adapters, input);
      EXPECT_TRUE(trial.failures().empty() && trial.own_flaw.empty())
          << target.name << " " << to_hex(input) << " " << trial.own_flaw << "\n"
          << trial.story();
      if (testing::Test::HasFailure()) return {};
    }
  }
  std::set<std::string_view> tested;
  for (const auto& [rule, checks] : before) {
    if (rule->checks() > checks) tested.insert(rule->entry.id);
  }
  return tested;
}

// A fault, the first case that shows it, and what its finding must say and mark.
TEST(Findings, SayWhatIsWrongAndMarkThePacket) {
  struct Row {
    const char* fault;
    const char* rule;
    const char* case_part;
    const char* message;
    Role sender;
    const char* marked;
  };
  const std::vector<Row> rows{
      {"initial_keys_of_v1", "stack.initial-keys", "handshake-in-v2",
       "; they open with the salt of v1", Role::client, "Initial"},
      {"traffic_keys_of_v1", "stack.traffic-keys", "handshake-in-v2",
       "; they open with the labels of v1", Role::server, "Handshake"},
      {"traffic_keys_of_v1", "stack.traffic-keys", "1-rtt-to-server",
       "; they open with the labels of v1", Role::server, "Handshake"},
      {"parameters_unchecked", "stack.parameters-invalid", "client-parameter-0x03",
       "max_udp_payload_size (0x03) set to 1199", Role::client, "CRYPTO"},
      {"heeds_malformed_vn", "stack.vn-empty-ignored", "vn-empty-list", "lists nothing",
       Role::server, "a VN packet"},
      {"downgrade_unchecked", "negotiation.no-downgrade", "forging", "untouched", Role::server,
       "Version Negotiation"},
  };
  for (const Row& row : rows) {
    SCOPED_TRACE(text(row.fault, " in ", row.case_part));
    const AdapterPair adapters = faulty_pair(row.fault);
    const auto shows_it = [&](const NamedCase& one) {
      if (one.name.find(row.case_part) == std::string::npos) return false;
      const Trial trial = one.target->run(adapters, one.input);
      const auto found = std::ranges::find(
          trial.failures(), row.rule, [](const Verdict& verdict) { return verdict.rule().id; });
      if (found == trial.failures().end()) return false;
      EXPECT_THAT(found->message(), testing::HasSubstr(row.message));
      std::vector<Event> marked = trial.events(trial.blamed_for(*found));
      std::erase_if(marked, std::not_fn(&Event::is_offending));
      EXPECT_FALSE(marked.empty()) << trial.story();
      for (const Event& event : marked) {
        EXPECT_EQ(event.sender, row.sender);
        EXPECT_THAT(event.words, testing::HasSubstr(row.marked));
      }
      return true;
    };
    EXPECT_TRUE(std::ranges::any_of(cases_for(adapters.stacks()), shows_it));
  }
}

TEST(StackRules, HoldForACorrectStack) {
  const AdapterPair adapters = faulty_pair("");
  expect_sound(adapters, 1, 60);
  EXPECT_EQ(adapters.requests.constant_refusal(), "");
  EXPECT_EQ(adapters.requests.wrong_outcome, "");
}

TEST(AStackAsItShips, MayHaveAServerWithAFixedList) {
  const AdapterPair adapters = faulty_pair("fixed_versions");
  EXPECT_THAT(expect_sound(adapters, 5),
              testing::IsSupersetOf({"stack.handshake-completes", "stack.parameters-invalid",
                                     "stack.vn-validated", "stack.key-update-followed",
                                     "stack.invalid-frame-closes", "negotiation.no-downgrade"}));
  EXPECT_EQ(adapters.requests.constant_refusal(), "");
  EXPECT_THAT(adapters.requests.refused_configurations,
              testing::Contains("a server of [draft-29]"));
  expect_to_find({"chosen_unchecked", "stack.chosen-version-checked", faulty::kA, "handshake",
                  "client-extension", "", "fixed_versions"});
}

TEST(AStackAsItShips, MeasuresARoundTrip) {
  const AdapterPair adapters = faulty_pair("loops_without_round_trip");
  constexpr std::size_t kFarMoreThanAnyCaseSends = 200;
  for (const char* name : {"handshake", "key_update", "negotiation", "delivery"}) {
    const Target& target = *find_target(name);
    const Trial trial = target.run(adapters, target.battery(adapters.stacks()).front());
    EXPECT_TRUE(trial.failures().empty()) << trial.story();
    EXPECT_LT(lines_of(trial.story()).size(), kFarMoreThanAnyCaseSends) << name;
  }
}

TEST(AStackAsItShips, IsNotBlamedForItsAdaptersOutcome) {
  const AdapterPair adapters = faulty_pair("reports_open_after_close");
  expect_sound(adapters, 5);
  EXPECT_THAT(adapters.requests.wrong_outcome, testing::HasSubstr("still says QUICVET_OPEN"));
}

// RFC 9000 section 5.2 allows a connection error in place of undoing what the packet changed.
TEST(StackRules, LetAnEndCloseOnACorruptInitial) {
  const auto blames = [](const char* fault) {
    return !names_of(
                {fault, "stack.discarded-is-harmless", faulty::kA, "handshake", "corrupt-initial"})
                .empty();
  };
  EXPECT_FALSE(blames("closes_on_forgery"));
  EXPECT_TRUE(blames("forgery_counts_as_heard"));
}

// What a known-findings file lists on one day must cover what a fuzzer finds on the next.
TEST(CaseNames, OfGeneratedCasesAreThoseOfTheBattery) {
  for (const Fault& fault : std::vector<Fault>{
           {"header_takes_v1_types", "stack.header-fields", faulty::kA, "header"},
           {"vn_for_small_datagrams", "stack.vn-for-small-datagram", faulty::kA, "datagram"},
           {"parameters_must_be_shortest", "stack.parameters-valid", faulty::kA,
            "version_information"},
           {"heeds_late_vn", "stack.vn-late-ignored", faulty::kA, "handshake", "vn-after-"},
           {"heeds_invalid_retry", "stack.retry-invalid-ignored", faulty::kA, "handshake",
            "retry-"}}) {
    const auto generated = names_of(fault, fault.cases.empty() ? 1000 : 60);
    EXPECT_THAT(generated, testing::Not(testing::IsEmpty())) << fault.name;
    EXPECT_THAT(generated, testing::IsSubsetOf(names_of(fault))) << fault.name;
  }
}

TEST(CaseNames, TellTheFaultsOfOneRuleApart) {
  EXPECT_THAT(names_of({"heeds_any_ids_in_vn", "stack.vn-wrong-ids-ignored", faulty::kA,
                        "handshake", "vn-wrong-"}),
              testing::ElementsAre("stack.vn-wrong-ids-ignored vn-wrong-destination-id",
                                   "stack.vn-wrong-ids-ignored vn-wrong-source-id"));
}

TEST(CaseNames, AreTheSameInAScenario) {
  const auto same = [](const char* fault, const char* released_id, const char* expected) {
    EXPECT_TRUE(any_failure({fault, released_id, faulty::kA, "negotiation"}, 0,
                            [&](const Verdict& verdict) {
                              return verdict.rule().id == released_id &&
                                     text(verdict.rule().entry.id, " ", verdict.case_name()) ==
                                         expected;
                            }))
        << expected;
  };
  same("heeds_malformed_vn", "client.ignores-vn", "stack.vn-empty-ignored vn-empty-list");
  same("vn_for_small_datagrams", "server.vn-only-when-due",
       "stack.vn-for-small-datagram small-datagram");
}

TEST(CaseNames, AHandshakeThatFailsOnALateRetryIsOneFault) {
  using Kind = simulation::Step::Kind;
  // The first Initial reaches the server twice, and draws two Retry packets.
  const NegotiationCase one{.original = kVersion1,
                            .sends_retry = true,
                            .steps = {{Kind::duplicate}, {Kind::deliver}, {Kind::deliver}}};
  const Trial trial =
      find_target("negotiation")->run(faulty_pair("closes_on_second_retry"), one.encode());
  std::set<std::string_view> ids;
  for (const Verdict& verdict : trial.failures()) ids.insert(verdict.rule().id);
  EXPECT_THAT(trial.story(), testing::Not(testing::HasSubstr("server completes")));
  EXPECT_THAT(ids, testing::Contains("client.ignores-retry")) << trial.story();
  EXPECT_THAT(ids, testing::Not(testing::Contains("negotiation.no-false-alarm")));
}

TEST(StackRules, FindEachFault) {
  for (const Fault& fault : kFaults) {
    if ((fault.subjects & rules::kAdapter) != 0) expect_to_find(fault);
  }
}

// With a HelloRetryRequest, and a server's flight that outlasts its first answer.
TEST(LongHandshake, BreaksNoRule) {
  const AdapterPair adapters = faulty_pair("long_handshake");
  const auto expect_none = [&](const char* target, const Buffer& input) {
    const Trial trial = find_target(target)->run(adapters, input);
    EXPECT_TRUE(trial.failures().empty()) << target << " " << to_hex(input) << "\n"
                                          << trial.story();
  };
  // To save time, only from v1, and with a switch: the second ClientHello is then in v2.
  for (const Buffer& input : find_target("handshake")->battery(adapters.stacks())) {
    const Route route = HandshakeCase::decode(adapters.stacks(), input).value().route;
    if (route.original == kVersion1 && route.has(Route::switches)) expect_none("handshake", input);
  }
  for (const NegotiationCase& one : negotiation_battery(adapters.stacks())) {
    if (one.original == kVersion1) expect_none("negotiation", one.encode());
  }
}

TEST(LongHandshake, HidesNoFault) {
  for (Fault fault : kFaults) {
    const bool is_in_handshake = fault.target.empty() || fault.target == "handshake" ||
                                 fault.rule == "server.checks-information";
    // A HelloRetryRequest rules early data out.
    if ((fault.subjects & rules::kAdapter) == 0 || !is_in_handshake ||
        fault.rule.find("zero-rtt-") != fault.rule.npos)
      continue;
    fault.needs = "long_handshake";
    expect_to_find(fault);
  }
}

TEST(StackRules, EachHasAFault) {
  std::set<std::string_view> shown;
  for (const Fault& fault : kFaults) {
    if ((fault.subjects & rules::kAdapter) != 0) shown.insert(fault.rule);
  }
  shown.insert({"stack.no-crash", "stack.no-hang"});  // The test adapters.check shows these.
  for (const std::string_view id : rules::valid_ids(rules::kAdapter)) {
    EXPECT_EQ(shown.erase(id), 1) << "no fault trips " << id;
  }
  EXPECT_THAT(shown, testing::IsEmpty()) << "the catalogue does not give these to adapters";
}

}  // namespace
}  // namespace quicvet::check
