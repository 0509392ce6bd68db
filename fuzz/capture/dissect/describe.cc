#include "fuzz/capture/dissect/describe.h"

#include <algorithm>

#include "fuzz/capture/files/versions.h"
#include "fuzz/support/frames.h"
#include "props/rules/text.h"

namespace quicvet::capture {
namespace {

struct Names {
  std::string_view json;
  std::string_view words;
};

Names names_of(Unopened reason) {
  switch (reason) {
    case Unopened::no_key: return {"no_key", "no key"};
    case Unopened::wrong_tag: return {"wrong_tag", "wrong tag"};
    case Unopened::cut: return {"cut_by_snap_length", "cut by the snap length"};
    case Unopened::unknown_version: return {"unknown_version", "unknown version"};
    case Unopened::suite_unavailable:
      return {"suite_unavailable", "libcrypto lacks its cipher suite"};
    default: return {"malformed", "malformed"};
  }
}

Names names_of(Skip reason) {
  switch (reason) {
    case Skip::unknown_link: return {"unknown_link", "of an unknown link type"};
    case Skip::not_udp: return {"not_udp", "not UDP"};
    case Skip::bad_headers: return {"bad_headers", "with cut or malformed headers"};
    default: return {"fragment", "holding only an IP fragment"};
  }
}

std::string version_words(Version version) {
  const VersionSpec* spec = find_version(version, readable_versions());
  const std::string_view name = spec != nullptr        ? spec->name
                                : is_reserved(version) ? "reserved"
                                                       : "";
  return text(hex_number(version.value, 8), name.empty() ? "" : text(" (", name, ")"));
}

std::string version_words(const std::vector<Version>& versions) {
  std::string list;
  for (const Version version : versions)
    list += text(list.empty() ? "" : ", ", version_words(version));
  return list.empty() ? "none" : list;
}

// Each kind once, as browsers scatter dozens of frames over a packet.
std::string frame_words(Bytes payload) {
  std::vector<std::pair<std::string, std::size_t>> kinds;
  wire::Reader reader(payload);
  while (const auto frame = take_frame(reader)) {
    const auto error = frame->transport_error;
    const std::string name =
        text(frame->name, error ? text(" ", static_cast<ErrorCode>(*error)) : "");
    const auto kind =
        std::ranges::find_if(kinds, [&](const auto& known) { return known.first == name; });
    if (kind == kinds.end()) {
      kinds.emplace_back(name, 1);
    } else {
      ++kind->second;
    }
  }
  if (!reader.empty())
    kinds.emplace_back(text(reader.rest().size(), " bytes of unknown or malformed frames"), 1);
  std::string list;
  for (const auto& [name, count] : kinds) {
    list += text(list.empty() ? "" : ", ", name, count > 1 ? text(" x", count) : "");
  }
  return list;
}

std::string describe_packet(const DissectedPacket& packet) {
  if (packet.special == Special::stateless_reset) return "  Stateless Reset\n";
  const std::string_view unknown = packet.special == Special::scone ? "SCONE" : "Long header";
  std::string lines =
      text("  ", packet.type == PacketType::unknown ? text(unknown) : text(packet.type));
  const auto detail = [&](const auto&... parts) { lines += text("\n    ", parts...); };
  if (packet.version > kNegotiationVersion)
    lines += text(" ", version_words(packet.version.value_or(Version{})));
  lines += text(", dcid ", packet.dcid ? text(*packet.dcid) : "unknown");
  if (packet.scid) lines += text(", scid ", *packet.scid);
  if (packet.number) {
    detail("decrypted, packet number ", packet.number->value,
           packet.key_generation > 0U ? text(", key update ", packet.key_generation) : "", ": ",
           frame_words(packet.payload));
  }
  if (packet.unopened) detail("not decrypted: ", names_of(*packet.unopened).words);
  if (packet.type == PacketType::version_negotiation)
    detail("supported: ", version_words(packet.supported));
  if (packet.type == PacketType::retry && !packet.unopened) {
    const VersionSpec* spec = find_version(packet.version.value_or(Version{}), readable_versions());
    const bool has_tag = spec == nullptr || has_retry_tag(*spec);
    detail("integrity tag ",
           !packet.retry_tag_is_valid
               ? has_tag ? "not checked: the first DCID is unknown" : "absent in this version"
           : *packet.retry_tag_is_valid ? "valid"
                                        : "wrong");
  }
  for (const DissectedHello& hello : packet.hellos) {
    detail(hello.sender == Role::client ? "ClientHello" : "EncryptedExtensions", " complete",
           hello.version_information.empty() ? ", without version_information" : "");
    if (hello.server_name) detail("server name: ", hello.server_name);
    std::string protocols;
    for (const std::string& name : hello.protocols)
      protocols += (protocols.empty() ? "" : ", ") + name;
    if (!protocols.empty()) detail("ALPN: ", protocols);
    for (const DissectedVersionInformation& information : hello.version_information) {
      detail("version_information ", hex_number(version_information_id(information.profile)),
             ": chosen ", version_words(information.chosen), "; available ",
             version_words(information.available));
    }
  }
  for (const std::string& note : packet.notes) detail("note: ", note);
  return lines + "\n";
}

}  // namespace

std::string_view json_name(const DissectedPacket& packet) {
  if (packet.special != Special::none)
    return packet.special == Special::scone ? "scone" : "stateless_reset";
  constexpr std::array<std::string_view, 7> kNames{
      "initial", "0rtt", "handshake", "retry", "version_negotiation", "1rtt", "unknown"};
  return kNames.at(static_cast<std::size_t>(packet.type));
}
std::string_view json_name(Unopened reason) { return names_of(reason).json; }
std::string_view json_name(Skip reason) { return names_of(reason).json; }

std::string describe(const DissectedDatagram& seen) {
  const Datagram& datagram = seen.datagram;
  std::string lines = text("frame ", datagram.frame, ": ", datagram.size, " bytes");
  if (datagram.path.source.ip_version != 0) {
    lines += text(", ", datagram.path.source, " > ", datagram.path.destination);
  }
  if (!seen.packets.empty() && seen.packets[0].connection != 0)
    lines += text(", connection ", seen.packets[0].connection);
  if (!seen.packets.empty() && seen.packets[0].sender)
    lines += text(", from the ", seen.packets[0].sender);
  lines += "\n";
  for (const DissectedPacket& packet : seen.packets) lines += describe_packet(packet);
  if (!seen.trailer().empty())
    lines += text("  ", seen.trailer().size(), " more bytes that are no packet\n");
  return lines;
}

std::string describe(const Totals& totals) {
  std::string lines =
      text("frames: ", totals.file.frames, "; connections: ", totals.connections,
           "; QUIC packets: ", totals.packets, "; decrypted: ", totals.opened, "\n");
  for (const auto& [reason, count] : totals.unopened) {
    lines += text("not decrypted: ", count, " (", names_of(reason).words, ")\n");
  }
  if (totals.unopened.contains(Unopened::no_key)) {
    lines +=
        "  An Initial needs the client's first Initial or --original-dcid; others need --keylog.\n";
  }
  if (totals.other_datagrams > 0)
    lines += text("passed over: ", totals.other_datagrams, " other UDP\n");
  for (const auto& [reason, count] : totals.file.skipped) {
    lines += text("passed over: ", count, " ", names_of(reason).words, "\n");
  }
  return lines;
}

}  // namespace quicvet::capture
