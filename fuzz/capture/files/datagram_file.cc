#include "fuzz/capture/files/datagram_file.h"

#include <algorithm>
#include <cctype>
#include <set>

#include "fuzz/capture/files/hex_text.h"
#include "fuzz/capture/files/pcap_reader.h"
#include "fuzz/capture/files/versions.h"
#include "fuzz/support/as_text.h"
#include "fuzz/support/text_file.h"
#include "lib/wire/datagram.h"
#include "lib/wire/invariants.h"
#include "lib/wire/version_negotiation.h"
#include "props/rules/text.h"

namespace quicvet::capture {
namespace {

constexpr std::string_view kNoCapture = "it is no capture (pcap or pcapng) and no QUIC datagram";

struct OtherFormat {
  std::string_view magic;
  std::string_view advice;
};

constexpr auto kOtherFormats = std::to_array<OtherFormat>({
    {"\x1f\x8b\x08", "it is compressed with gzip twice"},
    {"\x28\xb5\x2f\xfd", "it is compressed; pipe it through zstd -dc"},
    {"\xfd\x37zXZ", "it is compressed; pipe it through xz -dc"},
    {"BZh9", "it is compressed; pipe it through bzip2 -dc"},
    {"\x04\x22\x4d\x18", "it is compressed; pipe it through lz4 -dc"},
    {"PK\x03\x04", "it is a ZIP archive; unpack it"},
    {"GMBU", "it is a Network Monitor capture; convert it with editcap -F pcapng"},
    {"snoop", "it is a snoop capture; convert it with editcap -F pcapng"},
    {"\177ELF", "it is a program"},
    {"\x89PNG", "it is an image"},
    {"\xff\xd8\xff", "it is an image"},
    {"GIF8", "it is an image"},
    {"%PDF", "it is a PDF document"},
});

// Reserved versions, and those of the IETF drafts, Google, Meta and the RFCs to come.
bool is_in_use(Version version) {
  const std::uint32_t high = version.value >> 16;
  return is_reserved(version) || find_version(version, readable_versions()) != nullptr ||
         (version.value > 0 && version.value < 16) || version.value >> 8 == 0xff0000 ||
         high == 0x5130 || high == 0x5430 || high == 0xface;
}

bool has_known_version(Bytes payload) {
  wire::Reader reader(payload);
  return wire::is_long_header(reader.u8().value_or(0)) &&
         find_version({reader.u32().value_or(0)}, readable_versions()) != nullptr;
}

// A file that the user names is held to less than a datagram among other traffic.
bool may_be_datagram(Bytes file) {
  if (file.size() > wire::kMaxDatagramSize) return false;
  if (!wire::is_long_header(file[0])) {
    return (file[0] & wire::kFixedBit) != 0 && file.size() > wire::kMinProtectedSize &&
           file.size() <= kEthernetMtu;
  }
  const auto header = wire::parse_long_header(file);
  if (!header) return false;
  return header->version == kNegotiationVersion || is_in_use(header->version) ||
         std::max(header->dcid.size(), header->scid.size()) <= kMaxConnectionIdSize ||
         (file.size() >= wire::kMinInitialDatagramSize && file.size() <= kEthernetMtu);
}

Parsed<FileSummary> read_capture(Stream& file, const DatagramSink& sink) {
  FileSummary summary;
  UdpReader udp;
  std::set<std::uint16_t> unknown_links;
  const auto on_record = [&](const Record& record) {
    const auto datagram = ip_packet_in(record.link_type, record.content).and_then([&](Bytes ip) {
      return udp.read(record.frame, ip);
    });
    if (datagram) return sink.on_datagram(*datagram);
    const Skipped& skipped = datagram.error();
    ++summary.skipped[skipped.reason];
    if (skipped.reason == Skip::unknown_link) {
      unknown_links.insert(record.link_type);
    } else if (!skipped.what.empty()) {
      const std::uint32_t number = skipped.number.value_or(0);
      ++summary.not_understood[text(skipped.what,
                                    number > 255 ? hex_number(number, 4) : text(number))];
    }
  };
  const auto end = read_records(file, {on_record, sink.on_secrets});
  if (!end) return Problem(end.error());
  summary.frames = end->records;
  if (!end->damage.empty()) summary.lose(end->damage);
  if (!unknown_links.empty()) {
    const std::string problem = text("link type ", *unknown_links.begin(), " is not supported");
    if (summary.skipped[Skip::unknown_link] == summary.frames) return Problem(problem);
    summary.lose(problem + "; its frames were passed over");
  }
  if (const auto bad = summary.skipped.find(Skip::bad_headers); bad != summary.skipped.end()) {
    summary.warnings.push_back(text("the headers of ", bad->second, " of ", summary.frames,
                                    " frames are cut or damaged, so those were passed over"));
  }
  return summary;
}

// Wireshark and tcpdump copy the whole frame unless the payload is selected.
Datagram without_headers(std::uint64_t frame, Bytes pasted, UdpReader& udp) {
  for (const LinkType link :
       {kLinkEthernet, kLinkRaw, kLinkBsdLoopback, kLinkLinuxCooked, kLinkLinuxCooked2}) {
    if (has_known_version(pasted)) break;
    const auto datagram =
        ip_packet_in(link, pasted).and_then([&](Bytes ip) { return udp.read(frame, ip); });
    if (datagram && (!datagram->cut() || has_known_version(datagram->payload))) {
      return {frame, {}, datagram->payload, datagram->size};
    }
  }
  return {frame, {}, pasted, pasted.size()};
}

Parsed<FileSummary> read_hex(std::string_view content, const DatagramSink& sink) {
  const auto pasted = parse_hex_text(content);
  if (!pasted) return Problem(text(kNoCapture, " in hex: ", pasted.error()));
  for (const Buffer& bytes : *pasted) {
    if (bytes.empty() || bytes.size() > wire::kMaxDatagramSize) {
      return Problem(text(kNoCapture, " in hex: it spells ", bytes.size(), " bytes"));
    }
  }
  FileSummary summary{FileKind::hex};
  for (const Buffer& bytes : *pasted) {
    UdpReader udp;
    sink.on_datagram(without_headers(++summary.frames, bytes, udp));
  }
  return summary;
}

// In a file that starts as text, the line with the first byte that no text has.
std::optional<std::size_t> line_of_stray_byte(Bytes file) {
  constexpr std::size_t kLeastText = 16;
  const auto stray = std::ranges::find_if(file, [](std::uint8_t byte) {
    return byte == 0x7f || (byte < ' ' && byte != 0x1b && std::isspace(byte) == 0);
  });
  const Bytes before(file.begin(), stray);
  if (stray == file.end() || before.size() < kLeastText || !decode_text(before))
    return std::nullopt;
  return 1 + std::ranges::count(before, '\n');
}

}  // namespace

bool looks_like_quic(Bytes payload, std::size_t size) {
  const bool padded = size >= wire::kMinInitialDatagramSize;
  if (has_known_version(payload))
    return padded || size > payload.size() ||
           wire::parse_packet(payload, {.versions = readable_versions()});
  const auto header = wire::parse_long_header(payload);
  if (!header) return false;
  if (header->version != kNegotiationVersion) {
    // Without the fixed bit it may be RTP (RFC 9443), so it must be a client's first in all else.
    const bool is_first = padded && header->dcid.size() >= 8 &&
                          header->dcid.size() <= kMaxConnectionIdSize &&
                          header->scid.size() <= kMaxConnectionIdSize;
    if ((payload[0] & wire::kFixedBit) == 0 && !is_first) return false;
    return is_reserved(header->version) || (is_in_use(header->version) && padded);
  }
  const auto packet = wire::parse_version_negotiation(payload);
  return packet && std::ranges::any_of(packet->supported.to_vector(), is_in_use) &&
         !packet->supported.contains(kNegotiationVersion);
}

Parsed<FileSummary> read_raw_datagram(Stream& file, const DatagramSink& sink) {
  const Bytes content = file.take(wire::kMaxDatagramSize + 1);
  if (content.empty()) return Problem("it is empty");
  if (content.size() > wire::kMaxDatagramSize) {
    return Problem(text("it has more than the ", wire::kMaxDatagramSize, " bytes of a datagram"));
  }
  sink.on_datagram({1, {}, content, content.size()});
  return FileSummary{FileKind::datagram, 1};
}

Parsed<FileSummary> read_datagrams(Stream& file, const DatagramSink& sink) {
  if (is_pcap(file)) return read_capture(file, sink);
  const Bytes content = file.peek(kMaxHexFileSize + 1);
  if (content.empty() || (has_known_version(content) && content.size() <= wire::kMaxDatagramSize)) {
    return read_raw_datagram(file, sink);
  }
  for (const OtherFormat& format : kOtherFormats) {
    if (as_text(content).starts_with(format.magic))
      return Problem(text(kNoCapture, ": ", format.advice));
  }
  if (content.size() > kMaxHexFileSize) {
    return Problem(text(kNoCapture, ", and too large for hex (", kMaxHexFileSize >> 20, " MiB)"));
  }
  if (const auto decoded = decode_text(content)) return read_hex(*decoded, sink);
  if (may_be_datagram(content)) return read_raw_datagram(file, sink);
  if (const auto line = line_of_stray_byte(content)) {
    return Problem(text(kNoCapture, " in hex: line ", *line, " has a control character"));
  }
  return Problem(text(kNoCapture, ": it has ", content.size(), " bytes and starts with ",
                      content.first(std::min<std::size_t>(8, content.size()))));
}

}  // namespace quicvet::capture
