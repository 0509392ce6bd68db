// A client's first datagrams go through reassembly to the ClientHello and its version_information
// (RFC 9000 section 19.6, RFC 9001 sections 4.3 and 8).
#include "fuzz/targets/inputs/first_flight.h"

#include "fuzz/harness/target.h"
#include "fuzz/targets/inputs/explain.h"
#include "props/rules/crypto/initials.h"
#include "props/rules/wire/frames.h"

QUICVET_TARGET(first_flight)(Bytes input) {
  const auto given = decode_first_flight(input);
  if (!given) return;
  rules::Reassembly stream(given->capacity);
  for (const Fragment& fragment : given->fragments)
    require(stream.add(fragment.offset, fragment.data));

  rules::Flight flight;
  for (const Buffer& datagram : given->datagrams) require(flight.add_datagram(datagram));
  require(flight.hello_agrees());
}

QUICVET_EXPLAIN(first_flight)(Bytes input) {
  const auto given = decode_first_flight(input);
  if (!given) return kReservedLayout;
  const std::string also =
      text("its fragments also go into a stream capped at ", given->capacity, " bytes\n");
  return explain_initials(given->datagrams, {}) + (given->fragments.empty() ? "" : also);
}
