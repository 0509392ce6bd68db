// Each fault of the faulty stack, with a rule that it breaks and the cases that show it. To add
// one, ask for fault("name") in the stack and add a row.
#pragma once

#include "props/rules/catalogue.h"

namespace quicvet::faulty {

struct Fault {
  // Whether the fault is to be looked for in that case of a battery.
  bool may_show_in(std::string_view its_target, std::string_view case_name) const {
    return (target.empty() || target == its_target) && case_name.find(cases) != case_name.npos;
  }

  std::string_view name;
  std::string_view rule;
  rules::Subjects subjects;
  std::string_view target = {};  // If it is empty, any will do.
  std::string_view cases = {};   // A part of their names.
  // The case names that findings must have: all of these for an adapter, and one for a program.
  std::string_view findings = {};
  std::string_view needs = {};  // A switch.
};

// These break no rule, or none that a battery shows.
inline constexpr auto kSwitches = std::to_array<std::string_view>({
    "client_sends_no_information",  // It still checks the server's after a VN packet.
    "closes_on_second_retry",       // Only a scenario with a duplicate draws one.
                               // A program speaks draft-29 too, and sends its parameters there in
                               // the extension of v1.
    "draft_in_final_extension",
    "draft_server_does_not_pad",  // Draft-29 binds only the client.
    "drafts_for_v2",              // A program speaks v1 and draft-29.
    "fixed_versions",    // The adapter makes a server only of v1, v2 and draft-29, in this order.
    "forgets_first_id",  // A server starts a connection for each datagram to that ID.
    "handshake_in_spoken_versions",  // Without v2, no MUST has a server drop those.
    "legacy_server",                 // The adapter's server sends no version_information.
    // A server sends a HelloRetryRequest, and its Finished only to a validated address.
    "long_handshake",
    "loops_without_round_trip",  // Once it has measured a round trip of 0, it sends without end.
    "loss_bits",                 // It offers the extension, and uses it if its peer does.
    // A server takes early data only once it has issued a ticket since the first was brought back.
    "records_late",
    // A client has a hello of two datagrams, and after a Retry holds one back until it is answered.
    "repeats_in_part",
    "reports_open_after_close",  // The adapter's `outcome` hides a CONNECTION_CLOSE of its own.
    "says_goodbye",        // A client that gives up on a VN packet closes with CONNECTION_REFUSED.
    "short_idle_timeout",  // A server forgets all after the 4 seconds that it has announced.
    "small_window",  // A client sends four datagrams, and no more until it has the ServerHello.
});

inline constexpr rules::Subjects kA = rules::kAdapter;
inline constexpr rules::Subjects kS = rules::kServer;
inline constexpr rules::Subjects kC = rules::kClient;
inline constexpr rules::Subjects kAll = kA | kS | kC;

// clang-format off
inline constexpr Fault kFaults[]{
  // Without a connection.
  {"header_limits_all_ids", "stack.header-parses", kA, "header"},
  {"header_limits_all_ids", "stack.header-vn-long-ids", kA, "header"},
  {"header_limits_no_ids", "stack.header-refused", kA, "header"},
  {"header_takes_v1_types", "stack.header-fields", kA, "header"},
  {"writer_off_by_one", "stack.writes-within-buffer", kA, "retry"},
  {"vn_keeps_ids", "stack.vn-written", kA, "version_negotiation"},
  {"vn_keeps_ids", "stack.vn-written", kS, "datagram"},
  {"vn_without_fixed_bit", "stack.vn-fixed-bit", kA, "version_negotiation"},
  {"vn_without_fixed_bit", "stack.vn-fixed-bit", kS, "datagram"},
  {"vn_for_small_datagrams", "stack.vn-for-small-datagram", kA | kS, "datagram"},
  {"vn_for_vn", "stack.vn-unprovoked", kA | kS, "datagram", "vn"},
  {"no_vn", "stack.vn-sent", kA, "datagram"},
  {"vn_only_for_reserved", "stack.vn-sent", kA | kS, "datagram"},
  {"no_vn_for_long_ids", "stack.vn-for-any-ids", kA | kS, "datagram"},
  {"accepts_small_datagrams", "stack.first-datagram-dropped", kA, "datagram"},
  {"accepts_small_datagrams", "stack.first-datagram-dropped", kS, "connection", "small-first"},
  {"drops_v2", "stack.first-datagram-accepted", kA, "datagram"},
  {"retry_in_v1", "stack.retry-written", kA, "retry"},
  {"retry_keeps_id", "stack.retry-written", kA | kS, "handshake", "with-retry"},
  {"retry_tag_covers_new_id", "stack.retry-tag", kA, "retry"},
  {"retry_tag_covers_new_id", "stack.retry-tag", kS, "handshake", "with-retry"},

  // Transport parameters.
  {"parameters_unchecked", "stack.parameters-invalid", kA, "version_information"},
  {"parameters_unchecked", "stack.parameters-invalid", kAll, "handshake", "parameter-0x03"},
  {"parameters_unchecked", "stack.parameters-repeated", kA, "version_information"},
  {"parameters_unchecked", "stack.parameters-repeated", kS | kC, "handshake", "parameter-0x08"},
  {"parameters_must_be_shortest", "stack.parameters-valid", kA, "version_information"},
  {"refuses_reserved_parameter", "stack.parameters-valid", kAll, "handshake", "reserved-parameter"},
  {"information_unchecked", "stack.version-information-malformed", kA, "version_information"},
  {"information_unchecked", "stack.version-information-malformed", kAll, "handshake", "extension-parameter"},
  {"information_loses_list", "stack.version-information-read", kA, "version_information"},
  {"closes_with_wrong_code", "stack.close-code", kA, "version_information"},
  {"closes_with_wrong_code", "stack.close-code", kS | kC, "handshake", "parameter-0x03"},
  {"closes_with_generic_code", "stack.close-code-specific", kA, "version_information"},
  {"closes_with_generic_code", "stack.close-code-specific", kS | kC, "handshake", "parameter-0x03"},
  {"ids_unchecked", "stack.connection-ids-checked", kA | kS, "handshake", "client-parameter-0x0f"},
  {"ids_unchecked", "stack.connection-ids-checked", kA | kC, "handshake", "server-parameter-0x0f"},
  {"chosen_unchecked", "stack.chosen-version-checked", kA | kS, "handshake", "client-extension-parameter"},
  {"chosen_unchecked", "stack.chosen-version-checked", kA | kC, "handshake", "server-extension-parameter"},
  {"downgrade_unchecked", "stack.vn-validated", kA | kC, "handshake", "server-extension-parameter"},
  {"reads_list_literally", "negotiation.literal-reading", kC, "handshake", "server-extension-parameter"},
  {"draft_extension", "stack.parameters-extension", kA, "handshake", "handshake-in"},
  {"omits_parameters", "stack.parameters-extension", kS | kC, "handshake", "handshake-in"},
  {"omits_retry_id", "stack.parameters-sent", kA | kS, "handshake", "with-retry"},
  {"sends_wrong_source_id", "stack.parameters-sent", kAll, "handshake", "handshake-in"},
  {"lists_unknown_version", "stack.version-information-sent", kA, "handshake", "handshake-in"},
  {"informs_only_of_switch", "stack.version-information-sent", kS, "handshake", "handshake-in"},
  {"sends_other_chosen_version", "stack.version-information-sent", kAll, "handshake", "handshake-in"},

  // What an end sends in any handshake.
  {"server_never_completes", "stack.handshake-completes", kA, "handshake", "handshake-in"},
  {"refuses_v2", "stack.handshake-completes", kA | kS, "handshake", "handshake-in"},
  {"fails_after_retry", "stack.handshake-completes", kA | kC, "handshake", "with-retry"},
  {"sends_reserved_bits", "stack.sent-well-formed", kAll, "handshake", "handshake-in"},
  {"sends_misplaced_frame", "stack.frames-sent", kAll, "handshake", "handshake-in"},
  {"initial_keys_of_v1", "stack.initial-keys", kAll, "handshake", "handshake-"},
  {"traffic_keys_of_v1", "stack.traffic-keys", kAll, "handshake", "handshake-in"},
  {"reuses_numbers", "stack.packet-number-reused", kAll, "handshake", "handshake-"},
  {"server_does_not_pad", "stack.initial-padding", kA | kS, "handshake", "handshake-in"},
  {"client_does_not_pad", "stack.initial-padding", kA | kC, "handshake", "handshake-in"},
  {"short_first_id", "stack.first-id-size", kA | kC, "handshake", "handshake-in"},
  {"client_changes_source_id", "stack.source-id-kept", kA | kC, "handshake", "handshake-in", "client-source-id"},
  {"server_changes_source_id", "stack.source-id-kept", kA | kS, "handshake", "handshake-in", "server-source-id"},
  {"handshake_in_original_version", "server.packet-versions", kS, "handshake", "with-switch"},
  {"handshake_in_original_version", "client.packet-versions", kC, "handshake", "with-switch"},
  {"moves_on_switch", "stack.address-kept", kC, "handshake", "with-switch"},
  {"keeps_protocols_after_vn", "stack.protocols-afresh", kC, "handshake", "after-vn"},
  {"offers_tls_1_2", "stack.tls-sent", kA | kC, "handshake", "handshake-in", "offered-tls-below-1-3"},
  {"sends_session_id", "stack.tls-sent", kA | kC, "handshake", "handshake-in"},
  {"sends_early_size", "stack.tls-sent", kA | kS, "handshake", "handshake-in", "max-early-data-size"},
  {"sends_late_request", "stack.tls-sent", kA | kS, "handshake", "handshake-in", "server-certificaterequest-after-the-handshake"},
  {"sends_request_if_offered", "stack.tls-sent", kA | kS, "tls", "post-handshake-auth"},
  {"sends_key_update", "stack.tls-sent", kAll, "handshake", "handshake-in"},
  {"sends_ticket_in_handshake", "stack.crypto-level-kept", kAll, "handshake", "handshake-in"},
  {"sends_data_behind_finished", "stack.crypto-level-kept", kAll, "handshake", "handshake-in"},
  {"sends_finished_late", "stack.crypto-level-kept", kAll, "handshake", "handshake-in"},
  {"repeats_other_data", "stack.crypto-repeated-unchanged", kA, "handshake", "handshake-in"},
  {"repeats_changed_data", "stack.crypto-repeated-unchanged", kAll, "tls", "lost-"},
  {"never_repeats", "stack.lost-crypto-repeated", kAll, "tls", "lost-"},
  {"repeats_at_newer_level", "stack.lost-crypto-repeated", kAll, "tls", "lost-"},
  {"amplifies", "stack.amplification-limit", kS, "connection", "silent-client"},

  // VN packets, Retry packets and tokens.
  {"heeds_malformed_vn", "stack.vn-empty-ignored", kA | kC, "handshake", "vn-empty-list"},
  {"heeds_malformed_vn", "stack.vn-empty-ignored", kC, "handshake", "vn-empty-list", "", "says_goodbye"},
  {"heeds_malformed_vn", "stack.vn-cut-ignored", kA | kC, "handshake", "vn-cut-list"},
  {"heeds_any_ids_in_vn", "stack.vn-wrong-ids-ignored", kA | kC, "handshake", "vn-wrong-"},
  {"heeds_vn_with_original", "stack.vn-with-original-ignored", kA | kC, "handshake", "vn-lists-original"},
  {"heeds_vn_with_original", "stack.vn-with-reserved-original", kA | kC, "handshake", "vn-lists-original"},
  {"heeds_late_vn", "stack.vn-after-retry-ignored", kA | kC, "handshake", "vn-after-retry"},
  {"heeds_late_vn", "stack.vn-late-ignored", kA | kC, "handshake", "vn-after-"},
  {"ignores_vn", "stack.vn-followed", kA | kC, "handshake", "vn-valid"},
  {"server_heeds_vn", "stack.vn-at-server-ignored", kA | kS, "handshake", "to-server-after-v"},
  {"heeds_invalid_retry", "stack.retry-invalid-ignored", kA | kC, "handshake", "retry-wrong-tag"},
  {"heeds_retry_with_same_id", "stack.retry-same-id-ignored", kA | kC, "handshake", "retry-same-id"},
  {"heeds_late_retry", "stack.retry-late-ignored", kA | kC, "handshake", "retry-after-"},
  {"retry_resets_number", "stack.retry-followed", kA, "handshake", "retry-valid"},
  {"retry_changes_token", "stack.retry-followed", kA | kC, "handshake", "retry-valid"},
  {"token_unchecked", "stack.retry-token-checked", kA | kS, "", "damaged-retry-token"},
  {"tokens_in_any_version", "stack.token-version-checked", kA | kS, "handshake", "token-in-"},
  {"tokens_in_any_version", "stack.retry-token-version", kA | kS, "handshake", "token-in-"},

  // The packets and frames that an end takes.
  {"numbers_not_recovered", "stack.genuine-acknowledged", kAll, "key_update", "1-rtt-to-"},
  {"numbers_not_recovered", "stack.genuine-acknowledged", kA, "handshake", "-ping"},
  {"deaf_with_chacha20", "stack.genuine-acknowledged", kS | kC, "handshake", "handshake-in"},
  {"drops_high_numbers", "stack.genuine-acknowledged", kAll, "key_update", "1-rtt-to-"},
  {"one_packet_a_datagram", "stack.genuine-acknowledged", kAll, "handshake", "junk-after",
   "first-flight-junk-after handshake-to-client-junk-after handshake-to-server-junk-after "
   "initial-to-client-junk-after initial-to-server-junk-after"},
  {"drops_empty_source_id", "stack.legal-packets-accepted", kAll, "delivery", "source-id-size"},
  {"closes_on_forgery", "stack.forgery-ignored", kAll, "handshake", "-wrong-tag"},
  {"closes_on_forgery", "stack.forgery-ignored", kAll, "key_update", "1-rtt-to-"},
  {"handshake_header_ends_initial", "stack.forgery-ignored", kAll, "", "forgery-at-next-level",
   "forgery-at-next-level-to-client forgery-at-next-level-to-server"},
  {"short_header_ends_handshake", "stack.forgery-ignored", kAll, "", "forgery-at-next-level",
   "forgery-at-next-level-to-client forgery-at-next-level-to-server"},
  {"short_header_ends_initial", "stack.forgery-ignored", kA, "", "forgery-at-next-level"},
  {"forgery_ends_handshake", "stack.forgery-ignored", kA, "", "forgery-at-next-level"},
  {"forgery_ends_datagram", "stack.coalesced-after-forgery", kAll, "handshake", "forgery-before"},
  {"forgery_counts_as_heard", "stack.discarded-is-harmless", kAll, "handshake", "corrupt-initial"},
  {"takes_invalid_packets", "stack.invalid-packet-closes", kAll, "handshake", "reserved-bits"},
  {"handshake_in_any_version", "stack.other-version-dropped", kA | kS, "handshake", "to-server-other-version"},
  {"handshake_in_any_version", "stack.other-version-dropped", kA | kC, "handshake", "to-client-other-version"},
  {"follows_late_version", "stack.version-kept", kAll, "transport", "late-other-version"},
  {"drops_original_keys", "stack.original-keys-kept", kA | kS, "handshake", "original-version"},
  {"takes_any_initial", "stack.invalid-initial-dropped", kAll, "handshake", "invalid-initial"},
  {"initial_from_any_id", "stack.source-id-checked", kAll, "", "changed-source-id",
   "changed-source-id-to-client changed-source-id-to-server"},
  {"handshake_from_any_id", "stack.source-id-checked", kA | kC, "", "changed-source-id", "changed-source-id-to-client"},
  {"takes_other_address", "stack.other-address-dropped", kC, "transport", "other-address"},
  {"takes_other_address", "stack.switch-address-checked", kS, "transport", "other-address"},
  {"takes_invalid_frames", "stack.invalid-frame-closes", kS | kC, "frames", "unknown-frame"},
  {"takes_invalid_frames", "stack.invalid-frame-closes", kA, "frames", "1-rtt", "1-rtt-to-client-unknown-frame 1-rtt-to-server-unknown-frame"},
  {"crashes_on_invalid_frame", "stack.no-crash", kS | kC, "frames", "unknown-frame"},
  {"hangs_on_invalid_frame", "stack.no-hang", kS, "frames", "unknown-frame"},
  {"streams_unlimited", "stack.limits-enforced", kAll, "transport", "too-many-streams"},
  {"data_unlimited", "stack.limits-enforced", kAll, "transport", "too-much-data"},
  {"ignores_path_challenge", "stack.path-challenge-answered", kAll, "transport", "path-challenge"},

  // The TLS messages that an end takes.
  {"crypto_in_order_only", "stack.hello-reassembled", kA | kS, "handshake", "client-reserved-parameter"},
  {"refuses_large_hello", "stack.legal-hello-accepted", kA | kS, "", "large-hello", "large-hello-to-server"},
  {"refuses_both_extensions", "stack.legal-hello-accepted", kA | kS, "", "both-parameters", "both-parameters-extensions-to-server"},
  {"reads_both_extensions", "stack.legal-hello-accepted", kS, "tls", "unread-parameters"},
  {"refuses_hello_retry", "stack.legal-hello-accepted", kC, "connection", "hello-retry-request"},
  {"takes_tls_1_2", "stack.old-tls-refused", kAll, "", "tls-1-2", "tls-1-2-to-client tls-1-2-to-server"},
  {"takes_session_id", "stack.session-id-refused", kS, "connection", "session-id"},
  {"alpn_unchecked", "stack.invalid-tls-closes", kS | kC, "connection", "no-alpn"},
  {"parameters_not_required", "stack.invalid-tls-closes", kS | kC, "connection", "no-parameters-extension"},
  {"takes_late_messages", "stack.invalid-tls-closes", kS | kC, "connection", "tls-key-update"},
  {"takes_late_request", "stack.invalid-tls-closes", kA | kC, "", "late-certificate-request", "late-certificate-request-to-client"},
  {"takes_any_early_size", "stack.invalid-tls-closes", kA | kC, "", "max-early-data-size", "max-early-data-size-to-client"},
  {"takes_foreign_http3", "stack.protocol-suits-version", kS | kC, "tls", "foreign-alpn"},
  {"ignores_old_level_crypto", "stack.old-level-crypto-closes", kAll, "", "old-level-crypto",
   "old-level-crypto-to-client old-level-crypto-to-server"},
  {"takes_data_behind_hello", "stack.unread-crypto-closes", kAll, "tls", "data-behind-hello"},
  {"takes_data_behind_finished", "stack.unread-crypto-closes", kAll, "tls", "data-behind-finished"},
  {"takes_any_certificate", "stack.certificate-checked", kC, "tls", "unknown-certificate"},
  {"proofs_unchecked", "stack.server-authenticated", kC, "tls", "wrong-signature"},
  {"proofs_unchecked", "stack.server-authenticated", kA | kC, "tls", "wrong-finished"},

  // Resumption.
  {"uses_any_ticket", "stack.ticket-kept-to-version", kA, "handshake", "resumption"},
  {"uses_any_ticket", "stack.ticket-kept-to-version", kC, "tls", "rejected-early-data"},
  {"takes_any_ticket", "stack.ticket-version-checked", kA | kS, "handshake", "resumption"},
  {"zero_rtt_follows_switch", "stack.zero-rtt-version", kA, "handshake", "resumption-with-switch"},
  {"zero_rtt_read_as_negotiated", "stack.zero-rtt-read", kA | kS, "handshake", "resumption-with-switch"},
  {"drops_zero_rtt", "stack.zero-rtt-read", kA | kS, "handshake", "resumption"},
  {"acknowledges_rejected_data", "stack.rejected-zero-rtt-dropped", kS, "tls", "rejected-early-data"},
  {"acknowledges_rejected_data", "stack.rejected-zero-rtt-dropped", kA, "handshake", "resumption"},
  {"keeps_rejected_stream", "stack.rejected-streams-reset", kA | kC, "tls", "rejected-early-data"},
  {"takes_replayed_hello", "stack.zero-rtt-replay-refused", kS, "tls", "replayed-early-data"},
  {"takes_replayed_hello", "stack.zero-rtt-replay-refused", kS, "tls", "replayed-early-data", "", "records_late"},

  // Key updates.
  {"update_skips_keys", "stack.key-update-keys", kAll, "key_update"},
  {"closes_on_key_update", "stack.key-update-survived", kA, "key_update", "by-turns"},
  {"does_not_follow_update", "stack.key-update-followed", kAll, "key_update", "1-rtt-to-"},
  {"drops_updated_packets", "stack.key-update-followed", kAll, "key_update", "1-rtt-to-"},
  {"update_drops_old_keys", "stack.key-update-keeps-old-keys", kAll, "key_update", "1-rtt-to-"},
  {"keeps_no_previous_keys", "stack.key-update-reordering", kAll, "key_update", "1-rtt-to-"},
  {"takes_old_keys", "stack.key-update-order", kAll, "key_update", "1-rtt-to-"},
  {"updates_twice", "stack.key-update-waits", kAll, "key_update", "1-rtt-to-"},
  {"updates_right_after_peer", "stack.key-update-waits-after-peer", kA, "key_update", "1-rtt-to-"},
  {"keeps_early_keys", "stack.early-keys-discarded", kAll, "key_update", "1-rtt-to-"},

  // Scenarios between two ends of the stack.
  {"heeds_vn_with_original", "client.ignores-vn", kA, "negotiation", "forging"},
  {"ignores_vn", "client.follows-vn", kA, "negotiation"},
  {"heeds_invalid_retry", "client.ignores-retry", kA, "negotiation", "forging"},
  {"retry_changes_source_id", "client.follows-retry", kA, "negotiation"},
  {"lists_unknown_version", "client.sends-information", kA, "negotiation"},
  {"initials_in_v2", "client.packet-versions", kA, "negotiation"},
  {"reports_original_version", "negotiation.agreement", kA, "negotiation"},
  {"downgrade_unchecked", "negotiation.no-downgrade", kA, "negotiation", "forging"},
  {"downgrade_unchecked", "negotiation.literal-reading", kA, "negotiation", "forging"},
  {"downgrade_unchecked", "negotiation.deployed-not-lost", kA, "negotiation", "forging"},
  {"downgrade_unchecked", "negotiation.missing-after-vn", kA, "negotiation", "", "", "legacy_server"},
  {"demands_information", "negotiation.legacy-peer", kA, "negotiation", "", "", "legacy_server"},
  {"server_never_completes", "negotiation.no-false-alarm", kA, "negotiation"},
  {"closes_with_wrong_code", "negotiation.close-code", kA, "negotiation", "forging"},
  {"closes_with_generic_code", "negotiation.specific-close-code", kA, "negotiation", "forging"},
  {"ids_unchecked", "retry.authenticated", kA, "negotiation", "forging"},
  {"chosen_unchecked", "server.checks-information", kA, "negotiation", "forging"},
  {"switches_unasked", "server.packet-versions", kA, "negotiation"},
  {"retry_in_v1", "server.retry-version", kA, "negotiation"},
  {"vn_keeps_ids", "server.vn-content", kA, "negotiation"},
  {"vn_for_small_datagrams", "server.vn-only-when-due", kA, "negotiation", "forging"},
  {"no_vn", "server.vn-when-due", kA, "negotiation"},
  {"hears_one_vn", "stack.discarded-is-harmless", kA, "negotiation", "forging"},
};
// clang-format on

}  // namespace quicvet::faulty
