// Cases for version_information, and for the list of transport parameters around it.
#include "fuzz/vectors/cases.h"

namespace quicvet::vectors {
namespace {

constexpr std::uint64_t kParameterError = 0x08;

Json information_of(const Versions& value) {
  return {{"chosen", json_of(value.front())},
          {"available", json_of(Versions(value.begin() + 1, value.end()))}};
}

void add_information_cases(Cases& cases, const std::string& sender, bool draft) {
  const std::string prefix = text(draft ? "draft -04, " : "", sender, " sends ");
  const char* const format =
      draft ? "draft-ietf-quic-version-negotiation-04 section 5" : "RFC 9368 section 3";
  const char* const checks =
      draft ? "draft-ietf-quic-version-negotiation-04 section 6" : "RFC 9368 section 4";
  const auto input = [&](const Buffer& value) {
    return Json{
        {"profile", draft ? "draft04" : "rfc9368"}, {"sender", sender}, {"value", to_hex(value)}};
  };
  const auto good = [&](const char* what, const Versions& value) {
    cases.add(prefix + what, format, input(list_of(value)), accepted(information_of(value)));
  };
  // The draft does not tell a receiver to refuse these, nor a sender that it may send them.
  const auto bad = [&](const char* what, const Versions& value) {
    if (!draft)
      return cases.add(prefix + what, checks, input(list_of(value)), closed(kParameterError));
    cases.add(prefix + what, checks, input(list_of(value)), accepted(information_of(value)),
              {closed(kParameterError)});
  };
  good("its choice alone in the list", {kVersion1, kVersion1});
  good("its choice first in the list", {kVersion2, kVersion2, kVersion1});
  good("its choice last in the list", {kVersion1, kVersion2, kVersion1});
  good("reserved versions around its choice", {kVersion1, kGrease, kVersion1, {0xfafafafa}});
  good("an unknown version in the list", {kVersion1, kUnassigned, kVersion1});
  good("a version twice", {kVersion1, kVersion1, kVersion1});
  good("a list of 100 versions", Versions(101, kVersion1));
  bad("a choice of zero", {{0}, kVersion1});
  bad("zero first in the list", {kVersion1, {0}, kVersion1});
  bad("zero last in the list", {kVersion1, kVersion1, {0}});
  for (const auto& [what, value] : std::map<std::string, Versions>{
           {"an empty list", {kVersion1}}, {"a list without its choice", {kVersion1, kVersion2}}}) {
    if (sender == "client") bad(what.c_str(), value);
    if (sender == "server") good(what.c_str(), value);
  }
  if (sender == "client")
    bad("its choice only across two entries", {kVersion1, {0x51c00000}, {0x0001de55}});
  for (const std::size_t size : {0U, 3U, 5U, 9U, 10U, 11U}) {
    cases.add(prefix + text("a value of ", size, " bytes"), checks,
              input(first_of(list_of(Versions(3, kVersion1)), size)), closed(kParameterError));
  }
}

Buffer parameter(std::uint64_t id, const Buffer& value, std::uint8_t width = 0) {
  return joined({varint(id, width), varint(value.size(), width), value});
}

}  // namespace

Cases version_information_cases() {
  Cases cases("version_information",
              "Parse the value of the version_information transport parameter.");
  for (const bool draft : {false, true}) {
    for (const char* sender : {"client", "server"}) add_information_cases(cases, sender, draft);
  }
  return cases;
}

Cases transport_parameter_cases() {
  Cases cases("transport_parameters",
              "Parse a list of transport parameters and find version_information under the "
              "profile's codepoint. "
              "Do not compare connection IDs, or ask for them.");
  const Versions value{kVersion1, kVersion2, kVersion1};
  const Versions draft_value{kVersion1, kVersion1};
  const Buffer information = parameter(0x11, list_of(value));
  const Buffer draft_information = parameter(0xff73db, list_of(draft_value));
  const Buffer timeout = parameter(0x01, varint(30000));
  const Json found = accepted({{"version_information", information_of(value)}});
  const Json absent = accepted({{"version_information", nullptr}});
  const Json refused = closed(kParameterError);
  const auto add = [&](const char* what, const char* section, const Buffer& list,
                       const Json& expected, const char* sender = "client",
                       const char* profile = "rfc9368", std::vector<Json> others = {}) {
    cases.add(what, section,
              {{"profile", profile}, {"sender", sender}, {"parameters", to_hex(list)}}, expected,
              std::move(others));
  };
  const char* const encoding = "RFC 9000 section 18";
  const char* const codepoint = "RFC 9368 section 10.1";
  add("version_information alone", codepoint, information, found);
  add("version_information first", encoding, joined({information, timeout}), found);
  add("version_information last", encoding, joined({timeout, information}), found);
  add("no version_information", "RFC 9368 section 4", timeout, absent);
  add("its ID and length in eight bytes each", "RFC 9000 section 16",
      parameter(0x11, list_of(value), 8), found);
  add("after an empty reserved parameter", "RFC 9000 section 18.1",
      joined({parameter(27, {}), information}), found);
  add("inside the value of an unknown parameter", "RFC 9000 section 7.4.2",
      parameter(58, information), absent);
  add("an ID that equals 0x11 in its low 32 bits", "RFC 9000 section 7.4.2",
      parameter(0x100000011, list_of(value)), absent);
  add("only the draft's codepoint", codepoint, draft_information, absent);
  add("both codepoints", codepoint, joined({draft_information, information}), found);
  add("a malformed value under the draft's codepoint", "RFC 9000 section 7.4.2",
      joined({parameter(0xff73db, {1}), information}), found);
  add("draft -04, both codepoints", "draft-ietf-quic-version-negotiation-04 section 12.1",
      joined({information, draft_information}),
      accepted({{"version_information", information_of(draft_value)}}), "client", "draft04");
  add("draft -04, only the final codepoint", "draft-ietf-quic-version-negotiation-04 section 12.1",
      information, absent, "client", "draft04");
  add("an empty version_information", "RFC 9368 section 4", parameter(0x11, {}), refused);
  add("a length one byte past the list", encoding, first_of(information, information.size() - 1),
      refused);
  add("a length of 2^62-1", encoding, joined({{0x11}, varint(wire::kMaxVarint), list_of(value)}),
      refused);
  add("an ID without a length", encoding, joined({information, {0x01}}), refused);
  add("half of an ID", encoding, joined({information, {0x40}}), refused);
  add("version_information twice", "RFC 9000 section 7.4", joined({information, information}),
      refused, "client", "rfc9368", {found});

  const char* const definitions = "RFC 9000 section 18.2";
  const Buffer original = joined({parameter(0x00, counting(8, 0x10)), information});
  const Buffer retry = joined({parameter(0x10, counting(8, 0x50)), information});
  add("original_destination_connection_id from a server", definitions, original, found, "server");
  add("original_destination_connection_id from a client", definitions, original, refused);
  add("retry_source_connection_id from a server", definitions, retry, found, "server");
  add("retry_source_connection_id from a client", definitions, retry, refused);
  add("an empty initial_source_connection_id", "RFC 9000 section 7.3",
      joined({parameter(0x0f, {}), information}), found);
  return cases;
}

}  // namespace quicvet::vectors
