#include <algorithm>
#include <cctype>

#include "fuzz/capture/checks/rules.h"
#include "fuzz/capture/checks/text_forms.h"
#include "fuzz/capture/dissect/describe.h"
#include "fuzz/capture/files/hex_text.h"
#include "fuzz/capture/files/pcap_reader.h"
#include "fuzz/capture/files/pcap_writer.h"
#include "fuzz/support/frames.h"
#include "fuzz/support/text_file.h"
#include "lib/wire/frames.h"
#include "lib/wire/invariants.h"

namespace quicvet::capture {
namespace {

using rules::Rule;
using rules::Verdict;

const Rule kAccounts("capture.accounts-for-all");
const Rule kReadSize("capture.read-size");
const Rule kCutShort("capture.cut-short");
const Rule kKeyLogForms("capture.key-log-forms");
const Rule kFileForms("capture.file-forms");
const Rule kHexReadsBack("capture.hex-forms");
const Rule kFrameWalk("capture.frame-walk");

// The byte `place` from the end, which picks a form.
unsigned choice(Bytes input, std::size_t place) {
  return place < input.size() ? input[input.size() - 1 - place] : 0;
}

Verdict packets_are_consistent(const DissectedDatagram& seen) {
  std::size_t end = 0;
  for (const DissectedPacket& packet : seen.packets) {
    // Only the end of a datagram in a batch can lie between two packets.
    QUICVET_CHECK(kAccounts.expect(end == 0 ? packet.offset == 0 : packet.offset >= end,
                                   "a packet starts at ", packet.offset));
    end = packet.offset + packet.size;
    QUICVET_CHECK(kAccounts.expect(packet.size > 0 && end <= seen.datagram.payload.size(),
                                   "a packet ends at ", end));
    const bool has_outcome = packet.number.has_value() != packet.unopened.has_value();
    QUICVET_CHECK(
        kAccounts.expect(has_outcome || (!wire::is_protected(packet.type) && !packet.number),
                         "frame ", seen.datagram.frame, " needs either a number or a reason"));
    if (packet.dcid) {
      const std::size_t at = packet.type == PacketType::one_rtt ? 1 : 6;
      QUICVET_CHECK(kAccounts.expect_bytes(
          "DCID", seen.bytes_of(packet).subspan(at, packet.dcid->size()), *packet.dcid));
    }
  }
  return {};
}

struct Listing {
  Parsed<FileSummary> summary;
  std::vector<std::tuple<std::uint64_t, Path, Buffer, std::size_t>> datagrams;
};

Listing list_datagrams(Bytes file, std::size_t piece = SIZE_MAX) {
  Listing listing;
  Stream stream(source_of(file, piece));
  const auto keep = [&](const Datagram& one) {
    listing.datagrams.emplace_back(one.frame, one.path, to_buffer(one.payload), one.size);
  };
  listing.summary = read_datagrams(stream, {keep, [](Bytes) {}});
  return listing;
}

// VXLAN, Geneve and GTP-U are unwrapped on any port. None of them has QUIC's fixed bit.
Buffer unlike_a_tunnel(Bytes payload) {
  Buffer bytes = to_buffer(payload);
  const bool starts_like_one =
      bytes.size() >= 2 && ((bytes[0] & 0x78) == 0x08 || (bytes[0] < 0x40 && bytes[1] % 64 == 0) ||
                            (bytes[0] >> 4 == 3 && bytes[1] == 0xff));
  if (starts_like_one) bytes[0] |= wire::kFixedBit;
  return bytes;
}

}  // namespace

std::string Followed::description() const {
  if (!totals) return totals.error() + "\n";
  std::string lines;
  for (const DissectedDatagram& seen : datagrams) lines += describe(seen);
  for (const std::string& warning : totals->file.warnings)
    lines += text("warning: ", warning, "\n");
  return lines + describe(*totals);
}

Followed follow_all(Bytes file, Bytes key_log, const FollowOptions& options) {
  Followed followed;
  KeyLog secrets;
  if (const auto added = secrets.add(key_log); !added) return {Problem(added.error())};
  Stream stream(source_of(file));
  FollowOptions judging = options;
  judging.on_breach = [&](const Blame& breach) { followed.breaches.push_back(breach); };
  followed.totals = Follower(secrets, judging, [&](const DissectedDatagram& seen) {
                      followed.datagrams.push_back(seen);
                      followed.datagrams.back().datagram.payload =
                          followed.payloads.emplace_back(to_buffer(seen.datagram.payload));
                    }).read(stream);
  return followed;
}

Verdict report_is_consistent(Bytes file) {
  // Small limits, so that small files reach them.
  const FollowOptions options{.max_connections = 3, .search_budget = 60};
  const Followed followed = follow_all(file, {}, options);
  QUICVET_CHECK(kAccounts.expect(!followed.description().empty(), "nothing is said of the file"));
  if (!followed.totals)
    return kAccounts.expect(followed.datagrams.empty(), "a file was refused after a report");

  std::uint64_t last_frame = 0;
  for (const DissectedDatagram& seen : followed.datagrams) {
    QUICVET_CHECK(kAccounts.expect(seen.datagram.frame > last_frame, "frame ", seen.datagram.frame,
                                   " follows ", last_frame));
    last_frame = seen.datagram.frame;
    QUICVET_CHECK(packets_are_consistent(seen));
  }
  std::uint64_t counted = followed.datagrams.size() + followed.totals->other_datagrams;
  for (const auto& [reason, count] : followed.totals->file.skipped) counted += count;
  return kAccounts.expect_equal("frames", followed.totals->file.frames, counted);
}

Verdict read_size_does_not_matter(Bytes file) {
  const Listing at_once = list_datagrams(file);
  const Listing in_pieces = list_datagrams(file, 1 + choice(file, 0) + file.size() / 256);
  return kReadSize.expect(at_once.datagrams == in_pieces.datagrams &&
                              at_once.summary.has_value() == in_pieces.summary.has_value(),
                          "read in pieces, it gives other datagrams");
}

Verdict cut_file_keeps_its_start(Bytes file) {
  Listing whole = list_datagrams(file);
  if (!whole.summary || whole.summary->kind != FileKind::capture ||
      !whole.summary->warnings.empty() || whole.datagrams.size() < 2) {
    return {};
  }
  // Every record and block has at least 12 bytes, so this ends inside the last.
  const Listing cut = list_datagrams(file.first(file.size() - 1 - choice(file, 0) % 11));
  QUICVET_CHECK(
      kCutShort.expect(cut.summary && !cut.summary->warnings.empty(), "there is no warning"));
  QUICVET_CHECK(
      kCutShort.expect(cut.summary->frames + 1 >= whole.summary->frames, "a whole frame is lost"));
  if (std::get<0>(whole.datagrams.back()) > cut.summary->frames) whole.datagrams.pop_back();
  return kCutShort.expect(cut.datagrams == whole.datagrams, "the datagrams differ");
}

Verdict key_log_forms_agree(Bytes file) {
  KeyLog log;
  if (!log.add(file)) return {};
  std::string lower = decode_leniently(file).text;
  for (char& c : lower) c = static_cast<char>(std::tolower(c));
  std::string digits = lower;
  std::erase(digits, ':');
  for (const auto& [random, secrets] : log.sessions()) {
    for (const Buffer& secret : secrets.by_label) {
      QUICVET_CHECK(kKeyLogForms.expect(digits.find(to_hex(secret)) != std::string::npos,
                                        "a secret is made up"));
    }
  }
  KeyLog saved_again;
  const bool read =
      saved_again.add(as_utf16("# saved again\n" + lower, choice(file, 0) % 2 == 1)).has_value();
  return kKeyLogForms.expect(read && saved_again.sessions() == log.sessions(),
                             "in lower case and UTF-16 it gives other secrets");
}

Verdict capture_forms_agree(Bytes input) {
  const Buffer payload = unlike_a_tunnel(input.first(std::min<std::size_t>(input.size(), 4096)));
  const unsigned flags = choice(payload, 0);
  const PcapForm form{
      .container = static_cast<PcapForm::Container>(choice(payload, 1) % PcapForm::kContainers),
      .link = static_cast<PcapForm::Link>(choice(payload, 2) % PcapForm::kLinks),
      .big_endian = (flags & 1) != 0,
      .ip_options = (flags & 2) != 0,
      .fragment_size = (flags & 4) != 0 ? 64 + std::size_t{8} * choice(payload, 3) : 0,
      .last_fragment_first = (flags & 8) != 0};
  const std::uint8_t ip_version = (flags & 16) != 0 ? 6 : 4;
  const Path path{example_address(ip_version, 1, 50000), example_address(ip_version, 2, 443)};
  PcapWriter writer(form);
  writer.add(path, payload);
  const Listing listing = list_datagrams(writer.take());
  QUICVET_CHECK(kFileForms.expect_equal("datagrams", 1U, listing.datagrams.size()));
  const auto& [frame, read_path, read_payload, size] = listing.datagrams[0];
  QUICVET_CHECK(kFileForms.expect(read_path == path, "the path is from ", read_path.source, " to ",
                                  read_path.destination));
  QUICVET_CHECK(kFileForms.expect_equal("the size", payload.size(), size));
  return kFileForms.expect_bytes("the payload", payload, read_payload);
}

Verdict hex_forms_agree(Bytes payload) {
  // Less is no packet, and in a log line no different from the other numbers.
  if (payload.size() < wire::kMinProtectedSize) return {};
  payload = payload.last(std::min<std::size_t>(payload.size(), 100));
  const std::string pasted =
      write_hex(payload, static_cast<HexForm>(choice(payload, 0) % kHexForms));
  const auto read = parse_hex_text(pasted);
  QUICVET_CHECK(kHexReadsBack.expect(read && read->size() == 1,
                                     read ? "several datagrams" : read.error(), " in ", pasted));
  return kHexReadsBack.expect_bytes(pasted, payload, read->front());
}

Verdict frame_walk_agrees(Bytes payload) {
  for (wire::Reader walked(payload); !walked.empty();) {
    wire::Reader parsed = walked;
    const std::size_t before = walked.rest().size();
    const bool stepped = take_frame(walked).has_value();
    QUICVET_CHECK(kFrameWalk.expect_equal("whether bytes were taken", stepped,
                                          walked.rest().size() < before));
    if (wire::parse_frame(parsed))
      QUICVET_CHECK(
          kFrameWalk.expect_equal("bytes left", parsed.rest().size(), walked.rest().size()));
    if (!stepped) break;
  }
  return {};
}

}  // namespace quicvet::capture
