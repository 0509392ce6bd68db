#include "fuzz/check/old_wordings.h"

#include <algorithm>
#include <map>

#include "fuzz/check/judges/trial.h"

namespace quicvet::check {
namespace {

// A {name} stands for the same words throughout its row, and spans no ": " or "; ". A case is
// matched whole, and a message anywhere. An empty field of `now` matches all, and one of `old` has
// not changed.
struct Rewording {
  Wording now;
  Wording old;
};

// clang-format off
const std::vector<Rewording> kOfAllSubjects{
  // Up to release c2318f7, adapters had plays of their own, which spoke of both real ends.
  {{"stack.discarded-is-harmless", "", "the client {state}"}, {"", "", "the client {state} and the server is still waiting"}},
  {{"stack.discarded-is-harmless", "", "the server {state}"}, {"", "", "the client is still waiting and the server {state}"}},
  {{"stack.handshake-completes", "resumption", "the client {state}"}, {"", "", "the client {state} and the server is still waiting"}},
  {{"stack.handshake-completes", "resumption", "the server {state}"}, {"", "", "the client is still waiting and the server {state}"}},
  {{"stack.legal-hello-accepted", "", "with {size} bytes in an unknown extension the server {state}"},
   {"", "", "with a large unknown extension the server {state}"}},
  {{"stack.forgery-ignored", "", "on a forged {type} packet before {level} packet the {end}"},
   {"", "", "on a forged {type} packet the {end}"}},
  // These said only that something odd came before.
  {{"stack.discarded-is-harmless", "initial-to-{end}-{how}", "after {what} the {end} {state}"}, {"", "", "after that the {end} {state}"}},
  {{"stack.discarded-is-harmless", "handshake-to-{end}-{how}", "after {what} the {end} {state}"}, {"", "", "after that the {end} {state}"}},
  // A parameter had only its number, and its value only hex.
  {{"", "", "parameter {name} ({id}) set to {value} (hex {bytes})"}, {"", "", "parameter {id} set to {bytes}"}},
  {{"", "", "parameter {name} ({id})"}, {"", "", "parameter {id}"}},
};

// Captures had wordings of their own up to release c2318f7.
const std::vector<Rewording> kOfCaptures{
  // What an end sends.
  {{"stack.first-id-size", "", "the client made up a Destination ID of {n} bytes"},
   {"stack.sent-well-formed", "client-first-dcid",
    "the client's first Destination Connection ID has {n} bytes, and not 8 or more"}},
  {{"stack.crypto-repeated-unchanged", "", "the {end} sent other CRYPTO data at {where}"},
   {"stack.frames-sent", "{end}-crypto-data-changes",
    "the {end}'s CRYPTO data differs from its earlier data"}},
  {{"stack.crypto-level-kept", "", "the {end} sent a TLS message of {type}"},
   {"stack.tls-sent", "{end} TLS {flaw}", "the {end}'s TLS message is in the wrong kind of packet"}},
  {{"stack.frames-sent", "", "the {end} sent {a} {level} packet with {frame}, whose {flaw}"},
   {"", "{end} {frame} frame in its {level} packet: {flaw}",
    "the {end} sent a wrong {frame} frame in its {level} packet: {flaw}"}},
  {{"stack.tls-sent", "", "the {end} sent a TLS KeyUpdate"},
   {"", "{end} TLS KeyUpdate message has no use in QUIC",
    "the {end}'s TLS KeyUpdate message has no use in QUIC"}},
  {{"stack.tls-sent", "", "the {end} sent a TLS EndOfEarlyData"},
   {"", "{end} TLS message has no use in QUIC", "the {end}'s TLS message has no use in QUIC"}},
  {{"stack.tls-sent", "", "the {end} sent a TLS CertificateRequest after the handshake"},
   {"", "{end} CertificateRequest follows the handshake",
    "the {end}'s CertificateRequest follows the handshake"}},
  {{"stack.tls-sent", "", "a ticket has the max_early_data_size {size}"},
   {"", "{end} max_early_data_size is not 0xffffffff",
    "the {end}'s max_early_data_size is not 0xffffffff"}},
  {{"stack.tls-sent", "", "the client sent a legacy_session_id"},
   {"", "client legacy_session_id is not empty", "the client's legacy_session_id is not empty"}},
  {{"stack.tls-sent", "", "the client offered TLS below 1.3"},
   {"", "client-old-tls", "the client offers a TLS version below 1.3"}},
  {{"stack.parameters-sent", "", "the {end}'s transport parameters are invalid: {flaw}"},
   {"", "{end} {flaw}", "the {end}'s {flaw}"}},
  {{"stack.parameters-sent", "", "the {end}'s connection ID {words}: {id} is missing"},
   {"", "{end} {id} is missing", "the {end}'s {id} is missing"}},
  {{"stack.parameters-sent", "", "the {end}'s connection ID {words}: {id} differs"},
   {"", "{end} {id} is not that of the packets", "the {end}'s {id} is not that of the packets"}},
  {{"stack.version-information-sent", "", "the {end} sent none, or one that does not parse: {flaw}"},
   {"", "{end} {flaw}", "the {end}'s version_information does not parse: {flaw}"}},
  {{"client.packet-versions", "client-handshake-version", ""}, {"", "client-handshake", ""}},
  {{"server.packet-versions", "server-handshake-version", ""}, {"", "server-crypto-data", ""}},
  {{"server.packet-versions", "", "the server sent an Initial packet in {version}, which"},
   {"", "server-choice", "the server negotiated {version}, which"}},
  {{"stack.retry-followed", "", "reset its packet number"}, {"", "", "used a packet number again"}},
  {{"stack.retry-followed", "", "changed its ClientHello"}, {"", "", "sent another ClientHello"}},
  {{"", "", "the {end}'s {level} packet opens only with {keys}"}, {"", "{end}-{level} with {keys}", ""}},
  {{"", "{end}-updates-{when}", "started a {update}"},
   {"", "{end}-updates-twice", "updated its keys again before the last update was acknowledged"}},

  // What its peer went on after. The first two rows are for flaws that lost their sender's name.
  {{"", "client-{flaw}", "frame {n} ("}, {"", "", "frame {n} (client "}},
  {{"", "server-{flaw}", "frame {n} ("}, {"", "", "frame {n} (server "}},
  {{"stack.other-version-dropped", "", "(client-Handshake-version)"},
   {"", "client-handshake", "(client-handshake)"}},
  {{"stack.other-version-dropped", "", "(server-Handshake-version)"},
   {"", "server-crypto-data", "(server-crypto-data)"}},
  {{"stack.invalid-frame-closes", "{end}-{name}", "frame {n} ({frame} (its {flaw}))"},
   {"", "{end} {frame} frame in its {level} packet: {flaw}",
    "frame {n} ({end} {frame} frame in its {level} packet: {flaw})"}},
  {{"stack.invalid-frame-closes", "{end}-{name}", "(a frame that it may not have ({frame}))"},
   {"", "{end} {frame} frame in its {level} packet: Frame Type is not allowed in this packet",
    "({end} {frame} frame in its {level} packet: Frame Type is not allowed in this packet)"}},
  {{"stack.invalid-frame-closes", "{end}-{name}", "(a frame that is cut short ({frame}))"},
   {"", "", "({end} cut frame)"}},
  {{"stack.invalid-frame-closes", "{end}-{name}", "(a frame of an unknown type)"},
   {"", "", "({end} unknown frame)"}},
  {{"stack.parameters-invalid", "{end}-malformed-integer", "frame {n} ({flaw})"},
   {"", "{end} {flaw}", "frame {n} ({end} {flaw})"}},
  {{"stack.parameters-invalid", "{end}-{name}", "(the list is cut short)"},
   {"", "{end} transport parameter is cut short", "({end} transport parameter is cut short)"}},
  {{"stack.parameters-invalid", "{end}-{name}", "(the list is cut short)"},
   {"", "{end} Transport Parameter Length runs past the list",
    "({end} Transport Parameter Length runs past the list)"}},
  {{"stack.parameters-repeated", "{end}-{name}", "(parameter {id} is repeated)"},
   {"", "{end} transport parameter is repeated", "({end} transport parameter is repeated)"}},
  {{"stack.connection-ids-checked", "{end}-{name}", "(a connection ID {words})"},
   {"", "{end} {flaw}", "({end} {flaw})"}},
  {{"stack.chosen-version-checked", "{end}-{name}", "(the Chosen Version is {version})"},
   {"", "{end}-chosen-version", "({end}-chosen-version)"}},
  {{"stack.vn-validated", "", "version_information is missing after a VN packet"},
   {"", "the server sends no version_information", "the server sends no version_information"}},
  {{"stack.vn-validated", "", "the server's list is empty after a VN packet"},
   {"", "the server lists no version", "the server lists no version"}},
  {{"negotiation.literal-reading", "", ""}, {"", "the server lists the Original Version", ""}},
};
// clang-format on

using Names = std::map<std::string_view, std::string_view>;

// Takes `pattern` from the front of `words`, and notes what its names stand for.
bool take_pattern(std::string_view pattern, std::string_view& words, Names& names) {
  const std::string_view literal = pattern.substr(0, pattern.find('{'));
  if (!words.starts_with(literal)) return false;
  const std::string_view rest = words.substr(literal.size());
  if (literal.size() == pattern.size()) {
    words = rest;
    return true;
  }
  pattern.remove_prefix(literal.size());
  const std::string_view name = pattern.substr(0, pattern.find('}') + 1);
  pattern.remove_prefix(name.size());
  const std::size_t most =
      std::min({rest.find(": "), rest.find("; "), rest.find('\n'), rest.size()});
  for (std::size_t size = pattern.empty() ? most : 1; size <= most; ++size) {
    const auto [named, is_new] = names.emplace(name, rest.substr(0, size));
    words = rest.substr(size);
    if (named->second == rest.substr(0, size) && take_pattern(pattern, words, names)) return true;
    if (is_new) names.erase(named);
  }
  return false;
}

bool fits_whole(std::string_view pattern, std::string_view words, Names& names) {
  return take_pattern(pattern, words, names) && words.empty();
}

std::string filled(std::string_view pattern, const Names& names) {
  std::string words(pattern);
  for (const auto& [name, value] : names) {
    for (auto at = words.find(name); at != words.npos; at = words.find(name, at + value.size()))
      words.replace(at, name.size(), value);
  }
  return words;
}

bool covers_by(const Rewording& row, const KnownFinding& entry, const Wording& finding) {
  const auto& [now, old] = row;
  if (!now.rule.empty() && now.rule != finding.rule) return false;
  if (entry.rule != (old.rule.empty() ? finding.rule : old.rule)) return false;
  Names names;
  if (!now.case_name.empty() && !fits_whole(now.case_name, finding.case_name, names)) return false;
  for (std::size_t at = 0; at <= finding.message.size(); ++at) {
    std::string_view after = finding.message.substr(at);
    if (!take_pattern(now.message, after, names)) continue;
    const bool has_case =
        entry.case_name.empty() ||
        (old.case_name.empty() ? as_case_name(entry.case_name) == as_case_name(finding.case_name)
                               : fits_whole(old.case_name, entry.case_name, names));
    const std::string message = old.message.empty() ? std::string(finding.message)
                                                    : text(finding.message.substr(0, at),
                                                           filled(old.message, names), after);
    return has_case && message.find(entry.match) != message.npos;
  }
  return false;
}

}  // namespace

bool covers_old_wording(const KnownFinding& entry, const Wording& finding) {
  const auto covers = [&](const Rewording& row) { return covers_by(row, entry, finding); };
  if (std::ranges::any_of(kOfAllSubjects, covers)) return true;
  std::string_view message = finding.message;
  Names names;
  // The empty row is for case names, which had spaces and capitals in captures.
  return take_pattern("the {end} of connection ", message, names) &&
         (covers({}) || std::ranges::any_of(kOfCaptures, covers));
}

}  // namespace quicvet::check
