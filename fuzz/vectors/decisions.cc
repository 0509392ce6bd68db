// Cases for what a client and a server decide in version negotiation.
#include "fuzz/vectors/cases.h"

namespace quicvet::vectors {
namespace {

constexpr const char* kDowngrade = "RFC 9368 section 4";
constexpr const char* kDraftDowngrade = "draft-ietf-quic-version-negotiation-04 section 6";
constexpr std::uint64_t kNegotiationError = 0x11;
constexpr std::uint64_t kDraftNegotiationError = 0x53f8;

// The made-up versions of the RFC's examples.
constexpr Version k10{10}, k12{12}, k13{13}, k14{14};
constexpr Version kA{0xa1}, kB{0xb1}, kC{0xc1}, kD{0xd1};

using Pairs = std::vector<Versions>;  // A first flight in the first converts to the second.
const Pairs kRealPairs{{kVersion1, kVersion2}, {kVersion2, kVersion1}};

Json json_pairs(const Pairs& pairs) {
  Json list = Json::array();
  for (const Versions& pair : pairs) list.push_back(json_of(pair));
  return list;
}

Json uses(Version version) { return accepted({{"version", json_of(version)}}); }
Json json_value(const std::optional<Versions>& value) {
  return value ? Json(to_hex(list_of(*value))) : Json();
}

struct ClientView {
  Version original;
  Versions preferred;
  std::optional<Versions> listed;  // By the VN packet that it reacted to.
  Version in_headers;
  std::optional<Versions> information;  // The server's choice, then its list.
  Pairs compatible = kRealPairs;
};

void add_validation(Cases& cases, bool draft, const std::string& what, const char* section,
                    const ClientView& client, const Json& expected, std::vector<Json> others = {}) {
  cases.add(text(draft ? "draft -04, " : "", what), draft ? kDraftDowngrade : section,
            {{"profile", draft ? "draft04" : "rfc9368"},
             {"original", json_of(client.original)},
             {"preferred", json_of(client.preferred)},
             {"compatible", json_pairs(client.compatible)},
             {"reacted_to", client.listed ? json_of(*client.listed) : Json()},
             {"server_header_version", json_of(client.in_headers)},
             {"version_information", json_value(client.information)}},
            expected, std::move(others));
}

// Where the RFC and its draft agree, but for the error code.
void add_common_validation(Cases& cases, bool draft) {
  const Json closes = closed(draft ? kDraftNegotiationError : kNegotiationError);
  const auto add = [&](const char* what, const ClientView& client, const Json& expected,
                       std::vector<Json> others = {}) {
    add_validation(cases, draft, what, kDowngrade, client, expected, std::move(others));
  };
  const Version v1 = kVersion1;
  const Version v2 = kVersion2;
  const Versions both{v2, v1};
  add("the server keeps v1", {v1, both, {}, v1, {{v1, v1}}}, uses(v1));
  add("the server keeps v1 although it lists v2", {v1, both, {}, v1, {{v1, v2, v1}}}, uses(v1));
  add("the server switches to v2", {v1, both, {}, v2, {{v2, v2, v1}}}, uses(v2));
  add("the server switches from v2 to v1", {v2, both, {}, v1, {{v1, v1}}}, uses(v1));
  add("the server's list is empty", {v1, both, {}, v1, {{v1}}}, uses(v1));
  add("the server's list lacks its choice", {v1, both, {}, v2, {{v2, v1}}}, uses(v2));
  add("the parameter is missing in v1", {v1, both, {}, v1, {}}, uses(v1), {closes});
  add("the parameter is missing in v2", {v2, both, {}, v2, {}}, uses(v2), {closes});

  add("an honest VN packet", {v2, both, {{v1}}, v1, {{v1, v1}}}, uses(v1));
  add("an honest VN packet after a reserved version", {kGrease, both, {both}, v2, {{v2, v1, v2}}},
      uses(v2));
  add("a VN packet hid the preferred version", {kUnassigned, both, {{v1}}, v1, {{v1, v1, v2}}},
      closes);
  add("a VN packet hid the original version", {v2, both, {{v1}}, v1, {{v1, v1, v2}}}, closes);
  add("a VN packet hid a version that the client lacks",
      {v2, both, {{v1}}, v1, {{v1, kDraft29, v1}}}, uses(v1));
  add("a VN packet hid a version that it likes less",
      {kUnassigned, both, {{v2}}, v2, {{v2, v1, v2}}}, uses(v2));
  add("a reserved version in the list after a VN packet",
      {v2, both, {{v1}}, v1, {{v1, kGrease, v1}}}, uses(v1));
  add("the list is empty after a VN packet", {v2, both, {{v1}}, v1, {{v1}}}, closes);
  add("the parameter is missing in v2 after a VN packet", {v1, both, {{v2}}, v2, {}}, closes);
  const Versions high_first{k14, k12, k10};
  add("the RFC's first scenario", {k12, high_first, {{k10, k13, k14}}, k14, {{k14, k13, k14}}, {}},
      uses(k14));
  add("the RFC's second scenario", {k12, high_first, {{k10, k13}}, k10, {{k10, k10, k13, k14}}, {}},
      closes);
}

void add_differing_validation(Cases& cases) {
  const Json closes = closed(kNegotiationError);
  const Json draft_closes = closed(kDraftNegotiationError);
  const Version v1 = kVersion1;
  const Version v2 = kVersion2;
  const Versions both{v2, v1};
  const auto add = [&](const char* what, const char* section, const ClientView& client,
                       const Json& expected, const Json& in_draft = {},
                       std::vector<Json> others = {}) {
    add_validation(cases, false, what, section, client, expected, std::move(others));
    if (!in_draft.is_null()) add_validation(cases, true, what, section, client, in_draft);
  };
  add("the headers say v2 and the server chose v1", kDowngrade, {v1, both, {}, v2, {{v1, v2, v1}}},
      closes, uses(v1));
  add("the headers say v1 and the server chose v2", kDowngrade, {v1, both, {}, v1, {{v2, v2, v1}}},
      closes, uses(v2));
  add("the server chose a version that the client lacks", kDowngrade,
      {v1, {v1}, {}, v1, {{v2, v2, v1}}}, closes);
  add("the server chose an incompatible version", kDowngrade,
      {v1, {kDraft29, v1}, {}, v1, {{kDraft29, kDraft29}}}, closes);
  add("the server chose a reserved version", kDowngrade, {v1, both, {}, v1, {{kGrease, v1}}},
      closes);
  add("the parameter is missing in v1 after a VN packet", "RFC 9368 section 8",
      {v2, both, {{v1}}, v1, {}}, uses(v1), draft_closes);
  add("the list lacks the negotiated version after a VN packet", kDowngrade,
      {v2, both, {{v1}}, v1, {{v1, kDraft29}}}, uses(v1), draft_closes);
  add("a VN packet and then a compatible switch", "RFC 9368 section 2.3",
      {kA, {kA, kB, kC, kD}, {{kD, kC}}, kD, {{kD, kD, kC}}, {{kA, kB}, {kC, kD}}}, uses(kD));
  // Would the client "have selected the same version" from a list that it would have ignored?
  add("the list holds an original version that the client likes less", kDowngrade,
      {v1, both, {{v2}}, v2, {{v2, v2, v1}}}, closes, draft_closes, {uses(v2)});
  add("a forged VN packet leads to a switch that the original version lacks", kDowngrade,
      {kC, {kA, kC, kB}, {{kA}}, kB, {{kB, kC, kB, kA}}, {{kA, kB}, {kB, kA}}}, closes,
      draft_closes, {uses(kB)});
}

}  // namespace

Cases client_validation_cases() {
  Cases cases("client_validation",
              "A client that offered every preferred version compatible with its attempt receives "
              "the server's "
              "version_information. The result is the version of the connection.");
  add_common_validation(cases, false);
  add_common_validation(cases, true);
  add_differing_validation(cases);
  return cases;
}

Cases client_reaction_cases() {
  Cases cases("client_reaction",
              "A client sent a first flight with these IDs and receives a Version Negotiation "
              "packet. The result is "
              "the version of its next attempt: the first in `preferred` that is listed.");
  const Buffer dcid = counting(8, 0x10);
  const Buffer scid = counting(5, 0x50);
  const auto packet = [&](const Versions& listed, const Buffer& to, const Buffer& from) {
    return joined({long_header(0xc0, {}, to, from), list_of(listed)});
  };
  const auto listing = [&](const Versions& listed) { return packet(listed, scid, dcid); };
  for (const Versions& preferred :
       {Versions{kVersion1, kVersion2, kDraft29}, Versions{kVersion2, kVersion1, kDraft29}}) {
    const Version original = preferred[0];
    const Version next = preferred[1];
    const auto add = [&](const char* what, const char* section, const Buffer& received,
                         const Json& expected, const char* earlier = "nothing") {
      cases.add(text(find_version(original)->name, " client, ", what), section,
                {{"original", json_of(original)},
                 {"preferred", json_of(preferred)},
                 {"dcid", to_hex(dcid)},
                 {"scid", to_hex(scid)},
                 {"earlier", earlier},
                 {"packet", to_hex(received)}},
                expected);
    };
    const char* const incompatible = "RFC 9368 section 2.1";
    add("one version in common", incompatible, listing({next}), uses(next));
    add("the server's order differs", incompatible, listing({kDraft29, next}), uses(next));
    add("only its last choice in common", incompatible, listing({kUnassigned, kDraft29}),
        uses(kDraft29));
    add("a reserved version first", incompatible, listing({kGrease, next}), uses(next));
    add("no version in common", incompatible, listing({kUnassigned}), abandoned());
    add("only a reserved version", incompatible, listing({kGrease}), abandoned());
    add("only the original version", kDowngrade, listing({original}), dropped());
    add("the original version last", kDowngrade, listing({next, kDraft29, original}), dropped());
    add("a second VN packet", kDowngrade, listing({kDraft29}), dropped(), "version_negotiation");
    add("after a Retry", "RFC 9000 section 6.2", listing({next}), dropped(), "retry");
    add("after an Initial", "RFC 9000 section 6.2", listing({next}), dropped(), "initial");
    add("a wrong DCID", incompatible, packet({next}, counting(5, 0x51), dcid), dropped());
    add("a wrong SCID", incompatible, packet({next}, scid, counting(8, 0x11)), dropped());
    add("an SCID one byte short", incompatible, packet({next}, scid, first_of(dcid, 7)), dropped());
    add("IDs that are not swapped", incompatible, packet({next}, dcid, scid), dropped());
    add("a last version that is cut short", "RFC 8999 section 6", joined({listing({next}), {0xff}}),
        dropped());
  }
  return cases;
}

Cases server_first_datagram_cases() {
  Cases cases("server_first_datagram",
              "A server receives a datagram of no connection, and decides before it decrypts. A "
              "Version Negotiation "
              "packet that it sends has the expected IDs.");
  const Json reads = accepted({{"step", "read_first_flight"}});
  const auto add = [&](const std::string& what, const char* section, const Versions& acceptable,
                       Buffer start, std::size_t size, const Json& expected,
                       std::vector<Json> others = {}) {
    start.resize(size);
    cases.add(what, section, {{"acceptable", json_of(acceptable)}, {"datagram", to_hex(start)}},
              expected, std::move(others));
  };
  // A server SHOULD answer, and MAY limit how often it does.
  const auto answers = [&](const std::string& what, const char* section, std::uint8_t first_byte,
                           Version version, std::size_t dcid_size, std::size_t scid_size) {
    const Buffer dcid = counting(dcid_size, 0x10);
    const Buffer scid = counting(scid_size, 0x50);
    add(what, section, {kVersion1}, long_header(first_byte, version, dcid, scid), 1200,
        accepted(
            {{"step", "send_version_negotiation"}, {"dcid", to_hex(scid)}, {"scid", to_hex(dcid)}}),
        {dropped()});
  };
  const char* const handling = "RFC 9000 section 5.2.2";
  const char* const any_ids = "RFC 9000 section 17.2.1";
  answers("an unknown version", handling, 0xc0, kUnassigned, 8, 5);
  answers("a reserved version", "RFC 9000 section 6.3", 0xc0, kGrease, 8, 5);
  answers("v2 at a server of v1", handling, 0xd0, kVersion2, 8, 5);
  answers("an unknown version without the fixed bit", "RFC 8999 section 5.1", 0x80, kUnassigned, 8,
          5);
  answers("an unknown version with the type bits of a Retry", "RFC 8999 section 5.1", 0xf0,
          kUnassigned, 8, 5);
  answers("an unknown version with empty IDs", any_ids, 0xc0, kUnassigned, 0, 0);
  answers("an unknown version with a DCID of 21 bytes", any_ids, 0xc0, kUnassigned, 21, 5);
  answers("an unknown version with IDs of 255 bytes", any_ids, 0xc0, kUnassigned, 255, 255);
  const Buffer dcid = counting(8, 0x10);
  add("an unknown version in 1,199 bytes", handling, {kVersion1},
      long_header(0xc0, kUnassigned, dcid, {}), 1199, dropped());
  add("a VN packet", "RFC 9000 section 6.1", {kVersion1},
      joined({long_header(0xc0, {}, dcid, {1}), list_of(Versions(296, kVersion2))}), 1200,
      dropped());
  for (const VersionSpec& spec : known_versions()) {
    const auto header = [&](PacketType type, const Buffer& id, std::size_t size) {
      const Buffer start = joined({long_header(first_byte_of(spec, type), spec.number, id, {}),
                                   Buffer(type == PacketType::initial ? 1 : 0)});
      return joined({start, varint(size - start.size() - 2, 2)});
    };
    const std::string name(spec.name);
    add(name + " Initial in 1,200 bytes", "RFC 9000 section 14.1", {spec.number},
        header(PacketType::initial, dcid, 1200), 1200, reads);
    add(name + " Initial that zeros after it bring to 1,200 bytes", "RFC 9000 section 14.1",
        {spec.number}, header(PacketType::initial, dcid, 300), 1200, reads);
    add(name + " Initial in 1,199 bytes", "RFC 9000 section 14.1", {spec.number},
        header(PacketType::initial, dcid, 1199), 1199, dropped(), {closed(0x0a)});
    add(name + " Initial with a DCID of 21 bytes", "RFC 9000 section 17.2", {spec.number},
        header(PacketType::initial, counting(21, 0x10), 1200), 1200, dropped());
    add(name + " Handshake packet", handling, {spec.number},
        header(PacketType::handshake, dcid, 1200), 1200, dropped());
  }
  return cases;
}

Cases server_choice_cases() {
  Cases cases(
      "server_choice",
      "A server reads the client's version_information from a first flight in `version`. The "
      "result is the "
      "negotiated version; the expected one is the first in `acceptable` that it may choose.");
  const auto add = [&](const std::string& what, const char* section, Version in_use,
                       const Versions& acceptable, const Pairs& compatible,
                       const std::optional<Versions>& information, const Json& expected,
                       std::vector<Json> others = {}) {
    cases.add(what, section,
              {{"version", json_of(in_use)},
               {"acceptable", json_of(acceptable)},
               {"compatible", json_pairs(compatible)},
               {"version_information", json_value(information)}},
              expected, std::move(others));
  };
  const char* const compatible = "RFC 9368 section 2.3";
  for (const Versions& pair : kRealPairs) {
    const Version own = pair[0];
    const Version other = pair[1];
    const auto real = [&](const char* what, const char* section, const Versions& acceptable,
                          const std::optional<Versions>& information, const Json& expected,
                          std::vector<Json> others = {}) {
      add(text(find_version(own)->name, " client ", what), section, own, acceptable, kRealPairs,
          information, expected, std::move(others));
    };
    real("offers only its choice", compatible, {other, own}, {{own, own}}, uses(own));
    real("offers what the server prefers", compatible, {other, own}, {{own, own, other}},
         uses(other), {uses(own)});
    real("prefers what the server likes less", compatible, {own, other}, {{own, other, own}},
         uses(own), {uses(other)});
    real("offers what the server lacks", compatible, {own}, {{own, other, own}}, uses(own));
    real("offers an incompatible version", compatible, {kDraft29, own}, {{own, kDraft29, own}},
         uses(own));
    real("offers a reserved version first", "RFC 9368 section 3", {own}, {{own, kGrease, own}},
         uses(own));
    real("sends no version_information", kDowngrade, {other, own}, std::nullopt, uses(own),
         {closed(kNegotiationError)});
    real("names another choice than its headers", kDowngrade, {other, own}, {{other, other, own}},
         closed(kNegotiationError));
    real("names an unknown version as its choice", kDowngrade, {own},
         {{kUnassigned, kUnassigned, own}}, closed(kNegotiationError));
    real("leaves its choice out of its list", kDowngrade, {other, own}, {{own, other}},
         closed(0x08));
  }
  add("compatibility holds one way", "RFC 9368 section 2.2", kA, {kB, kA}, {{kA, kB}},
      {{kA, kB, kA}}, uses(kB), {uses(kA)});
  add("compatibility holds only the other way", "RFC 9368 section 2.2", kA, {kB, kA}, {{kB, kA}},
      {{kA, kB, kA}}, uses(kA));
  add("compatibility is not transitive", "RFC 9368 section 2.2", kA, {kC, kA}, {{kA, kB}, {kB, kC}},
      {{kA, kC, kB, kA}}, uses(kA));
  return cases;
}

}  // namespace quicvet::vectors
