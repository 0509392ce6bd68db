// Why rules are skipped.
#include "fuzz/check/player/tls.h"
#include "fuzz/check/subjects/running/run.h"

namespace quicvet::check {

std::map<std::string, std::string> reasons_to_skip(const Survey& survey) {
  std::map<std::string, std::string> reasons;
  const auto add = [&](bool applies, const std::string& reason,
                       std::initializer_list<const char*> ids) {
    for (const char* const id : ids) {
      if (applies) reasons.try_emplace(id, reason);
    }
  };
  const bool is_server = survey.role == Role::server;
  add(true, "it cannot be seen from outside; an adapter can show it",
      {"stack.header-parses", "stack.header-refused", "stack.header-fields",
       "stack.header-vn-long-ids", "stack.version-information-read", "stack.writes-within-buffer"});
  add(true, "a program cannot be asked for a key update; an adapter can",
      {"stack.key-update-waits-after-peer", "stack.key-update-survived"});
  add(true, "it started no key update of its own",
      {"stack.key-update-keeps-old-keys", "stack.key-update-waits"});
  add(true, "it sent no packet after a key update", {"stack.key-update-keys"});
  add(!survey.stack.profile, "it sends no version_information",
      {"stack.chosen-version-checked", "stack.version-information-malformed",
       "stack.version-information-sent"});
  add(survey.stack.profile == Profile::draft04, "it follows draft -04, which has no such check",
      {"stack.chosen-version-checked"});
  if (!is_server) {
    add(true, "quicvet opens no 0-RTT packet of a client; an adapter can show it",
        {"stack.zero-rtt-version"});
    add(!survey.has_folder, "it has no {dir} in which to keep a ticket for a second run",
        {"stack.ticket-kept-to-version", "stack.rejected-streams-reset"});
    add(true, "it was given no ticket in another version than its first",
        {"stack.ticket-kept-to-version"});
    add(true, "its second run offered no early data", {"stack.rejected-streams-reset"});
    add(!survey.is_given_certificate, "its command has no {cert}", {"stack.certificate-checked"});
    add(true, "it offers no HTTP/3 of another version", {"stack.protocol-suits-version"});
    add(survey.follows.empty(), "it gives up on a VN packet",
        {"stack.vn-validated", "negotiation.literal-reading", "stack.protocols-afresh"});
    add(true, "it offers no HTTP/3", {"stack.protocols-afresh"});
    add(!survey.stack.profile, "it sends no version_information",
        {"stack.vn-validated", "negotiation.literal-reading"});
    add(true, "it prefers its Original Version, or follows the draft: stack.vn-validated applies",
        {"negotiation.literal-reading"});
    add(!is_reserved(survey.original), "it starts in no reserved version",
        {"stack.vn-with-reserved-original"});
    add(is_reserved(survey.original), "it starts in a reserved version",
        {"stack.vn-with-original-ignored"});
    return reasons;
  }
  add(!tls_policy().has_version_1_2, text(kTlsPolicy, " switches off TLS 1.2"),
      {"stack.old-tls-refused"});
  add(!survey.offered, "it sends no VN packet", {"stack.vn-written", "stack.vn-fixed-bit"});
  add(survey.switches.empty(), "it makes no compatible switch",
      {"stack.original-keys-kept", "stack.switch-address-checked"});
  add(survey.usable.size() < 2, "it speaks one version",
      {"stack.ticket-version-checked", "stack.token-version-checked", "stack.retry-token-version"});
  add(!survey.retries, "it sends no Retry; run it again with address validation on",
      {"stack.retry-written", "stack.retry-tag", "stack.retry-token-checked",
       "stack.retry-token-version", "stack.token-version-checked"});
  add(survey.retries, "it validates every address with a Retry", {"stack.amplification-limit"});
  add(true, "it sent no token that it would take back",
      {"stack.token-version-checked", "stack.retry-token-version"});
  add(true, "it issued no ticket", {"stack.ticket-version-checked"});
  add(true, "it took no early data", {"stack.zero-rtt-replay-refused"});
  add(true, "it issued no ticket, or rejected no early data", {"stack.rejected-zero-rtt-dropped"});
  add(!survey.protocol.starts_with("h3"), "it speaks no HTTP/3", {"stack.protocol-suits-version"});
  add(true, "it took no early data without a Retry", {"stack.zero-rtt-read"});
  return reasons;
}

}  // namespace quicvet::check
