// Every rule for stacks holds for a correct stack, and fails for one with a fault.
#include <gmock/gmock.h>

#include <set>

#include "fuzz/check/cases/handshake.h"
#include "fuzz/check/cases/negotiation.h"
#include "fuzz/check/subjects/adapter/target.h"
#include "fuzz/check/tests/faulty/faulty.h"
#include "fuzz/support/text_file.h"

namespace quicvet::check {
namespace {

struct Fault {
  const char* name;
  const char* rule;
  const char* target;
  int disturbance = -1;    // Of the handshake target, to save time.
  const char* cases = "";  // If not empty, all that must show it.
};

// clang-format off
const std::vector<Fault> kFaults{
    {"header_limits_all_ids", "stack.header-parses", "header"},
    {"header_limits_all_ids", "stack.header-vn-long-ids", "header"},
    {"header_limits_no_ids", "stack.header-refused", "header"},
    {"header_takes_v1_types", "stack.header-fields", "header"},
    {"vn_keeps_ids", "stack.vn-written", "version_negotiation"},
    {"vn_without_fixed_bit", "stack.vn-fixed-bit", "version_negotiation"},
    {"writer_off_by_one", "stack.writes-within-buffer", "retry"},
    {"retry_in_v1", "stack.retry-written", "retry"},
    {"retry_tag_covers_new_id", "stack.retry-tag", "retry"},
    {"parameters_unchecked", "stack.parameters-invalid", "version_information"},
    {"parameters_unchecked", "stack.parameters-repeated", "version_information"},
    {"parameters_must_be_shortest", "stack.parameters-valid", "version_information"},
    {"information_unchecked", "stack.version-information-malformed", "version_information"},
    {"information_loses_list", "stack.version-information-read", "version_information"},
    {"closes_with_wrong_code", "stack.close-code", "version_information"},
    {"closes_with_generic_code", "stack.close-code-specific", "version_information"},
    {"vn_for_small_datagrams", "stack.vn-for-small-datagram", "datagram"},
    {"vn_for_vn", "stack.vn-unprovoked", "datagram"},
    {"no_vn", "stack.vn-sent", "datagram"},
    {"no_vn_for_long_ids", "stack.vn-for-any-ids", "datagram"},
    {"accepts_small_datagrams", "stack.first-datagram-dropped", "datagram"},
    {"drops_v2", "stack.first-datagram-accepted", "datagram"},

    {"server_never_completes", "stack.handshake-completes", "handshake", 0},
    {"sends_reserved_bits", "stack.sent-well-formed", "handshake", 0},
    {"initial_keys_of_v1", "stack.initial-keys", "handshake", 0},
    {"traffic_keys_of_v1", "stack.traffic-keys", "handshake", 0},
    {"reuses_numbers", "stack.packet-number-reused", "handshake", 0},
    {"server_does_not_pad", "stack.initial-padding", "handshake", 0},
    {"draft_extension", "stack.parameters-extension", "handshake", 0},
    {"omits_retry_id", "stack.parameters-sent", "handshake", 0},
    {"lists_unknown_version", "stack.version-information-sent", "handshake", 0},
    {"heeds_malformed_vn", "stack.vn-empty-ignored", "handshake", 1},
    {"heeds_malformed_vn", "stack.vn-cut-ignored", "handshake", 1},
    {"heeds_vn_with_original", "stack.vn-with-reserved-original", "handshake", 1},
    {"heeds_late_vn", "stack.vn-after-retry-ignored", "handshake", 1},
    {"heeds_any_ids_in_vn", "stack.vn-wrong-ids-ignored", "handshake", 1},
    {"heeds_vn_with_original", "stack.vn-with-original-ignored", "handshake", 1},
    {"heeds_late_vn", "stack.vn-late-ignored", "handshake", 1},
    {"ignores_vn", "stack.vn-followed", "handshake", 1},
    {"heeds_invalid_retry", "stack.retry-invalid-ignored", "handshake", 2},
    {"heeds_retry_with_same_id", "stack.retry-same-id-ignored", "handshake", 2},
    {"heeds_late_retry", "stack.retry-late-ignored", "handshake", 2},
    {"retry_resets_number", "stack.retry-followed", "handshake", 2},
    {"numbers_not_recovered", "stack.genuine-acknowledged", "handshake", 3},
    {"closes_on_forgery", "stack.forgery-ignored", "handshake", 3},
    {"forgery_ends_datagram", "stack.coalesced-after-forgery", "handshake", 3},
    {"takes_invalid_packets", "stack.invalid-packet-closes", "handshake", 3},
    {"handshake_in_any_version", "stack.other-version-dropped", "handshake", 3},
    {"drops_original_keys", "stack.original-keys-kept", "handshake", 3},
    {"takes_any_initial", "stack.invalid-initial-dropped", "handshake", 3},
    {"server_heeds_vn", "stack.vn-at-server-ignored", "handshake", 3},
    {"forgery_counts_as_heard", "stack.discarded-is-harmless", "handshake", 4},
    {"crypto_in_order_only", "stack.hello-reassembled", "handshake", 5},
    {"ids_unchecked", "stack.connection-ids-checked", "handshake", 5},
    {"chosen_unchecked", "stack.chosen-version-checked", "handshake", 5},
    {"information_unchecked", "stack.version-information-malformed", "handshake", 5},
    {"ids_unchecked", "stack.connection-ids-checked", "handshake", 6},
    {"chosen_unchecked", "stack.chosen-version-checked", "handshake", 6},
    {"downgrade_unchecked", "stack.vn-validated", "handshake", 6},
    {"uses_any_ticket", "stack.ticket-kept-to-version", "handshake", 7},
    {"takes_any_ticket", "stack.ticket-version-checked", "handshake", 7},
    {"zero_rtt_follows_switch", "stack.zero-rtt-version", "handshake", 7},
    {"zero_rtt_read_as_negotiated", "stack.zero-rtt-read", "handshake", 7},
    {"tokens_in_any_version", "stack.token-version-checked", "handshake", 8},
    {"tokens_in_any_version", "stack.retry-token-version", "handshake", 8},
    {"short_first_id", "stack.first-id-size", "handshake", 0},
    {"client_changes_source_id", "stack.source-id-kept", "handshake", 0, "client-source-id"},
    {"server_changes_source_id", "stack.source-id-kept", "handshake", 0, "server-source-id"},
    {"offers_tls_1_2", "stack.tls-sent", "handshake", 0, "offered-tls-below-1-3"},
    {"sends_early_size", "stack.tls-sent", "handshake", 0, "max-early-data-size"},
    {"sends_late_request", "stack.tls-sent", "handshake", 0, "server-certificaterequest-after-the-handshake"},
    {"sends_ticket_in_handshake", "stack.crypto-level-kept", "handshake", 0},
    {"repeats_other_finished", "stack.crypto-repeated-unchanged", "handshake", 0},
    {"refuses_large_hello", "stack.legal-hello-accepted", "handshake", 9, "large-hello-to-server"},
    {"refuses_both_extensions", "stack.legal-hello-accepted", "handshake", 9,
     "both-parameters-extensions-to-server"},
    {"takes_tls_1_2", "stack.old-tls-refused", "handshake", 9, "tls-1-2-to-client tls-1-2-to-server"},
    {"takes_late_request", "stack.invalid-tls-closes", "handshake", 9,
     "late-certificate-request-to-client"},
    {"takes_any_early_size", "stack.invalid-tls-closes", "handshake", 9,
     "max-early-data-size-to-client"},
    {"ignores_old_level_crypto", "stack.old-level-crypto-closes", "handshake", 9,
     "old-level-crypto-to-client old-level-crypto-to-server"},
    {"initial_from_any_id", "stack.source-id-checked", "handshake", 9,
     "changed-source-id-to-client changed-source-id-to-server"},
    {"handshake_from_any_id", "stack.source-id-checked", "handshake", 9,
     "changed-source-id-to-client"},
    {"handshake_header_ends_initial", "stack.forgery-ignored", "handshake", 9,
     "forgery-at-next-level-to-client forgery-at-next-level-to-server"},
    {"short_header_ends_handshake", "stack.forgery-ignored", "handshake", 9,
     "forgery-at-next-level-to-client forgery-at-next-level-to-server"},
    {"short_header_ends_initial", "stack.forgery-ignored", "handshake", 9},
    {"forgery_ends_handshake", "stack.forgery-ignored", "handshake", 9},
    {"token_unchecked", "stack.retry-token-checked", "handshake", 9},
    {"one_packet_a_datagram", "stack.genuine-acknowledged", "handshake", 10,
     "first-flight-junk-after handshake-to-client-junk-after handshake-to-server-junk-after "
     "initial-to-client-junk-after initial-to-server-junk-after"},

    {"update_skips_keys", "stack.key-update-keys", "key_update"},
    {"closes_on_key_update", "stack.key-update-survived", "key_update"},
    {"does_not_follow_update", "stack.key-update-followed", "key_update"},
    {"update_drops_old_keys", "stack.key-update-keeps-old-keys", "key_update"},
    {"keeps_no_previous_keys", "stack.key-update-reordering", "key_update"},
    {"takes_old_keys", "stack.key-update-order", "key_update"},
    {"updates_twice", "stack.key-update-waits", "key_update"},
    {"updates_right_after_peer", "stack.key-update-waits-after-peer", "key_update"},
    {"keeps_early_keys", "stack.early-keys-discarded", "key_update"},
    {"closes_on_forgery", "stack.forgery-ignored", "key_update"},

    {"heeds_vn_with_original", "client.ignores-vn", "negotiation"},
    {"ignores_vn", "client.follows-vn", "negotiation"},
    {"heeds_invalid_retry", "client.ignores-retry", "negotiation"},
    {"retry_changes_source_id", "client.follows-retry", "negotiation"},
    {"lists_unknown_version", "client.sends-information", "negotiation"},
    {"initials_in_v2", "client.packet-versions", "negotiation"},
    {"reports_original_version", "negotiation.agreement", "negotiation"},
    {"downgrade_unchecked", "negotiation.no-downgrade", "negotiation"},
    {"downgrade_unchecked", "negotiation.literal-reading", "negotiation"},
    {"downgrade_unchecked", "negotiation.deployed-not-lost", "negotiation"},
    {"server_never_completes", "negotiation.no-false-alarm", "negotiation"},
    {"closes_with_wrong_code", "negotiation.close-code", "negotiation"},
    {"closes_with_generic_code", "negotiation.specific-close-code", "negotiation"},
    {"ids_unchecked", "retry.authenticated", "negotiation"},
    {"chosen_unchecked", "server.checks-information", "negotiation"},
    {"switches_unasked", "server.packet-versions", "negotiation"},
    {"retry_in_v1", "server.retry-version", "negotiation"},
    {"vn_keeps_ids", "server.vn-content", "negotiation"},
    {"vn_for_small_datagrams", "server.vn-only-when-due", "negotiation"},
    {"no_vn", "server.vn-when-due", "negotiation"},
    {"hears_one_vn", "stack.discarded-is-harmless", "negotiation"},
};

// These need a server that sends no version_information.
const std::vector<Fault> kFaultsWithLegacyServer{
    {"downgrade_unchecked", "negotiation.missing-after-vn", "negotiation"},
    {"demands_information", "negotiation.legacy-peer", "negotiation"},
};
// clang-format on

AdapterPair faulty_pair(bool with_legacy_server) {
  const Adapter client = Adapter::from(quicvet_get_adapter()).value();
  static quicvet_adapter legacy;
  legacy = *quicvet_get_adapter();
  legacy.profile = QUICVET_PROFILE_NONE;
  legacy.create = [](const quicvet_config* config) {
    quicvet_config silent = *config;
    silent.fully_deployed = {};
    return quicvet_get_adapter()->create(&silent);
  };
  return {client, with_legacy_server ? Adapter::from(&legacy).value() : client};
}

// Among the verdicts that fail in the battery or, with `more`, in that many generated cases.
template <typename Found>
bool any_failure(const Fault& fault, const AdapterPair& adapters, std::size_t more,
                 const Found& found) {
  faulty::switched_on() = fault.name;
  const Target& target = *find_target(fault.target);
  Battery battery = target.battery(adapters.stacks());
  std::erase_if(battery, [&](const Buffer& input) {
    return fault.disturbance >= 0 && input[0] != fault.disturbance;
  });
  for (std::size_t index = more == 0 ? 0 : battery.size(); index < battery.size() + more; ++index) {
    const Trial trial = target.run(adapters, case_at(battery, 1, index));
    if (std::ranges::any_of(trial.failures(), found)) return true;
  }
  return false;
}

bool battery_finds(const Fault& fault, const AdapterPair& adapters) {
  const std::vector<std::string_view> cases = split(fault.cases, " ");
  std::set<std::string_view> missing(cases.begin(), cases.end());
  return any_failure(fault, adapters, 0, [&](const Verdict& verdict) {
    EXPECT_THAT(verdict.case_name(), testing::MatchesRegex("[a-z0-9]+(-[a-z0-9]+)*"));
    if (verdict.rule().id != fault.rule) return false;
    missing.erase(verdict.case_name());
    return missing.empty();
  });
}

// Each as "ENTRY CASE".
std::set<std::string> names_of(const Fault& fault, std::size_t more = 0) {
  std::set<std::string> names;
  any_failure(fault, faulty_pair(false), more, [&](const Verdict& verdict) {
    if (verdict.rule().id == fault.rule)
      names.insert(text(verdict.rule().entry.id, " ", verdict.case_name()));
    return false;
  });
  return names;
}

TEST(StackRules, HoldForACorrectStack) {
  faulty::switched_on().clear();
  const AdapterPair adapters = faulty_pair(false);
  for (const Target& target : all_targets()) {
    const Battery battery = target.battery(adapters.stacks());
    for (std::size_t index = 0; index < battery.size() + 100; ++index) {
      const Buffer input = case_at(battery, 1, index);
      const Trial trial = target.run(adapters, input);
      ASSERT_TRUE(trial.failures().empty()) << target.name << " " << to_hex(input) << "\n"
                                            << trial.story();
    }
  }
}

// What a known-findings file lists on one day must cover what a fuzzer finds on the next.
TEST(CaseNames, OfGeneratedCasesAreThoseOfTheBattery) {
  for (const Fault& fault : std::vector<Fault>{
           {"header_takes_v1_types", "stack.header-fields", "header"},
           {"vn_for_small_datagrams", "stack.vn-for-small-datagram", "datagram"},
           {"parameters_must_be_shortest", "stack.parameters-valid", "version_information"},
           {"heeds_late_vn", "stack.vn-late-ignored", "handshake", 1},
           {"heeds_invalid_retry", "stack.retry-invalid-ignored", "handshake", 2}}) {
    const auto generated = names_of(fault, fault.disturbance < 0 ? 1000 : 60);
    EXPECT_THAT(generated, testing::Not(testing::IsEmpty())) << fault.name;
    EXPECT_THAT(generated, testing::IsSubsetOf(names_of(fault))) << fault.name;
  }
}

TEST(CaseNames, TellTheFaultsOfOneRuleApart) {
  EXPECT_THAT(names_of({"heeds_any_ids_in_vn", "stack.vn-wrong-ids-ignored", "handshake", 1}),
              testing::ElementsAre("stack.vn-wrong-ids-ignored vn-wrong-destination-id",
                                   "stack.vn-wrong-ids-ignored vn-wrong-source-id"));
}

TEST(CaseNames, AreTheSameInAScenario) {
  const auto same = [](const char* fault, const char* released_id, const char* expected) {
    EXPECT_TRUE(any_failure({fault, released_id, "negotiation"}, faulty_pair(false), 0,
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
  faulty::switched_on() = "closes_on_second_retry";
  const Trial trial = find_target("negotiation")->run(faulty_pair(false), one.encode());
  std::set<std::string_view> ids;
  for (const Verdict& verdict : trial.failures()) ids.insert(verdict.rule().id);
  EXPECT_THAT(trial.story(), testing::Not(testing::HasSubstr("server completes")));
  EXPECT_THAT(ids, testing::Contains("client.ignores-retry")) << trial.story();
  EXPECT_THAT(ids, testing::Not(testing::Contains("negotiation.no-false-alarm")));
}

TEST(StackRules, FindEachFault) {
  for (const Fault& fault : kFaults) {
    EXPECT_TRUE(battery_finds(fault, faulty_pair(false))) << fault.name << " passes " << fault.rule;
  }
  for (const Fault& fault : kFaultsWithLegacyServer) {
    EXPECT_TRUE(battery_finds(fault, faulty_pair(true))) << fault.name << " passes " << fault.rule;
  }
}

// With a HelloRetryRequest, and a server's flight that outlasts its first answer.
class LongHandshake : public testing::Test {
  void SetUp() override { faulty::takes_long_way = true; }
  void TearDown() override { faulty::takes_long_way = false; }
};

TEST_F(LongHandshake, BreaksNoRule) {
  faulty::switched_on().clear();
  const AdapterPair adapters = faulty_pair(false);
  const auto expect_none = [&](const char* target, const Buffer& input) {
    const Trial trial = find_target(target)->run(adapters, input);
    EXPECT_TRUE(trial.failures().empty()) << target << " " << to_hex(input) << "\n"
                                          << trial.story();
  };
  // To save time, only from v1, and with a switch: the second ClientHello is then in v2.
  for (const HandshakeCase& one : handshake_battery(adapters.stacks())) {
    if (one.route.original == kVersion1 && one.route.has(Route::switches))
      expect_none("handshake", one.encode(adapters.stacks()));
  }
  for (const NegotiationCase& one : negotiation_battery(adapters.stacks())) {
    if (one.original == kVersion1) expect_none("negotiation", one.encode());
  }
}

TEST_F(LongHandshake, HidesNoFault) {
  for (const Fault& fault : kFaults) {
    // A HelloRetryRequest rules early data out.
    const std::string_view rule = fault.rule;
    if (rule == "stack.zero-rtt-read" ||
        (fault.disturbance < 0 && rule != "server.checks-information"))
      continue;
    EXPECT_TRUE(battery_finds(fault, faulty_pair(false))) << fault.name << " passes " << fault.rule;
  }
}

TEST(StackRules, EachHasAFault) {
  std::set<std::string_view> shown;
  for (const auto* faults : {&kFaults, &kFaultsWithLegacyServer}) {
    for (const Fault& fault : *faults) shown.insert(fault.rule);
  }
  shown.insert({"stack.no-crash", "stack.no-hang"});  // The test adapters.check shows these.
  for (const std::string_view id : rules::valid_ids(rules::kAdapter)) {
    EXPECT_EQ(shown.erase(id), 1) << "no fault trips " << id;
  }
  EXPECT_THAT(shown, testing::IsEmpty()) << "the catalogue does not give these to adapters";
}

}  // namespace
}  // namespace quicvet::check
