// A Version Negotiation packet parses and writes back, and any long header gets the right answer
// (RFC 8999 section 6).
#include "fuzz/harness/target.h"
#include "fuzz/targets/inputs/explain.h"
#include "props/rules/negotiation/first_datagram.h"
#include "props/rules/wire/versions.h"

QUICVET_TARGET(version_negotiation)(Bytes datagram) {
  require(rules::version_negotiation_agrees(datagram));
  const auto header = model::long_header(datagram);
  if (!header) return;
  // What follows the IDs doubles as the server's list; a long one would only cost time.
  const Bytes list = header->rest.first(std::min<std::size_t>(header->rest.size(), 64));
  require(rules::version_list_agrees(list));
  require(rules::answer_echoes_ids(datagram, list, datagram.back()));
  require(rules::first_datagram_is_screened(datagram));
  if (const auto* version = model::version_numbered(header->version)) {
    require(rules::version_row_agrees(*version));
  }
}

QUICVET_EXPLAIN(version_negotiation)(Bytes datagram) { return explain_packets(datagram); }
