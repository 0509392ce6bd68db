#include "props/rules/wire/versions.h"

#include <algorithm>

#include "lib/wire/version_negotiation.h"
#include "props/model/packet.h"
#include "props/model/parameters.h"
#include "props/rules/wire/agreement.h"

namespace quicvet::rules {
namespace {

const Rule kVersionTable("version.table");
const Rule kVersionList("version.list");
const Rule kVnFields("vn.fields");
const Rule kVnRoundTrip("vn.round-trip");
const Rule kVnAnswer("vn.answer");

bool lists(Bytes list, std::uint32_t version) {
  for (model::Cursor in{list}; in.more();) {
    if (in.number(4) == version) return true;
  }
  return false;
}

Verdict finds_only_members(const wire::VersionList& list, Bytes bytes) {
  // The last entry, a near miss, and four bytes that straddle two entries.
  const auto last = static_cast<std::uint32_t>(model::Cursor{bytes.last(4)}.number(4));
  const auto straddling = static_cast<std::uint32_t>(model::Cursor{bytes.subspan(1)}.number(4));
  for (const std::uint32_t version : {last, last ^ (1U << (last % 32)), straddling}) {
    QUICVET_CHECK(same_numbers(kVersionList,
                               {{"contains", lists(bytes, version), list.contains({version})}}));
  }
  return {};
}

}  // namespace

Verdict version_row_agrees(const model::Version& version) {
  QUICVET_CHECK(
      kVersionTable.expect_equal("versions", model::versions().size(), known_versions().size()));
  const VersionSpec& spec = spec_of(version);
  QUICVET_CHECK(kVersionTable.expect_equal("name", version.name, spec.name));
  QUICVET_CHECK(same_numbers(
      kVersionTable,
      {{"number", version.number, spec.number.value},
       {"is found", true, find_version({version.number}) == &spec},
       {"TLS extension", version.parameters_extension, spec.transport_parameters_extension}}));
  for (const model::Version& other : model::versions()) {
    const bool listed = std::ranges::count(spec.compatible_with, Version{other.number}) == 1;
    QUICVET_CHECK(kVersionTable.expect(listed == (&other != &version && compatible(version, other)),
                                       version.name, listed ? " is" : " is not",
                                       " listed as compatible with ", other.name));
  }
  return {};
}

Verdict version_list_agrees(Bytes list) {
  const auto seen = wire::VersionList::from(list);
  QUICVET_CHECK(kVersionList.expect_equal("is a list", list.size() % 4 == 0, seen.has_value()));
  if (!seen) return {};
  const std::vector<Version> versions = seen->to_vector();
  QUICVET_CHECK(same_numbers(kVersionList, {{"size", list.size() / 4, versions.size()},
                                            {"is empty", list.empty(), seen->empty()}}));
  model::Cursor in{list};
  for (const Version version : versions) {
    const std::uint64_t expected = in.number(4);
    QUICVET_CHECK(same_numbers(kVersionList, {{"version", expected, version.value},
                                              {"is reserved", model::is_reserved_version(expected),
                                               is_reserved(version)}}));
  }
  QUICVET_CHECK(
      kVersionList.expect_bytes("stored", list, wire::StoredVersionList(versions).view().bytes()));
  return list.empty() ? Verdict{} : finds_only_members(*seen, list);
}

Verdict version_negotiation_agrees(Bytes datagram) {
  const auto expected = model::first_packet(datagram);
  const auto seen = wire::parse_version_negotiation(datagram);
  const bool valid = expected && expected->kind == model::Kind::negotiation;
  QUICVET_CHECK(dropped_unless(kVnFields, "VN packet", valid, seen));
  if (!seen) return {};
  QUICVET_CHECK(same_numbers(kVnFields, {{"unused bits", datagram[0] % 128U, seen->unused_bits}}));
  QUICVET_CHECK(same_views(kVnFields, {{"DCID", expected->header.dcid, seen->dcid.bytes},
                                       {"SCID", expected->header.scid, seen->scid.bytes},
                                       {"versions", expected->body, seen->supported.bytes()}}));
  return writes_as(kVnRoundTrip, datagram, *seen);
}

Verdict answer_echoes_ids(Bytes datagram, Bytes supported, std::uint8_t random_bits) {
  const auto asked = model::long_header(datagram);
  const auto received = wire::parse_long_header(datagram);
  QUICVET_CHECK(dropped_unless(kVnAnswer, "long header", asked.has_value(), received));
  if (!received) return {};
  supported = supported.first(supported.size() / 4 * 4);
  const auto list = wire::VersionList::from(supported);
  QUICVET_CHECK(kVersionList.expect(list.has_value(), "expected a list of ", supported));
  const auto answer = wire::version_negotiation_for(*received, *list, random_bits);
  if (supported.empty())
    return refused_unless(kVnAnswer, "an empty list", false, wire::encode(answer));
  const auto first_byte = static_cast<std::uint8_t>(0xc0 | random_bits);
  return writes_as(kVnAnswer,
                   model::long_header_bytes({first_byte, 0, asked->scid, asked->dcid, supported}),
                   answer);
}

}  // namespace quicvet::rules
