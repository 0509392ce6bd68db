// version_information, and the transport parameters around it, are judged as the model judges them
// (RFC 9368 sections 3 and 4, RFC 9000 section 18).
#include "fuzz/targets/inputs/version_information.h"

#include "fuzz/harness/target.h"
#include "fuzz/targets/inputs/explain.h"
#include "props/rules/wire/parameters.h"

QUICVET_TARGET(version_information)(Bytes input) {
  const auto given = decode_version_information(input);
  if (!given) return;
  const auto rule = given->is_list ? rules::parameters_agree : rules::version_information_agrees;
  require(rule(given->content, given->sender, given->profile));
}

QUICVET_EXPLAIN(version_information)(Bytes input) {
  const auto given = decode_version_information(input);
  if (!given) return kReservedLayout;
  const bool from_client = given->sender == Role::client;
  const bool draft = given->profile == Profile::draft04;
  return text("sent by a ", given->sender, ", read under ", draft ? "draft -04" : "RFC 9368", "\n",
              given->is_list ? explain_parameters(given->content, from_client)
                             : explain_version_information(given->content, from_client, draft));
}
