#include "fuzz/capture/dissect/follow.h"

#include <algorithm>
#include <bit>
#include <deque>
#include <utility>

#include "lib/crypto/provider.h"
#include "lib/wire/invariants.h"
#include "lib/wire/version_negotiation.h"
#include "props/rules/text.h"

namespace quicvet::capture {
namespace {

// It came alone, and not among other traffic.
bool is_given_as_quic(const Datagram& datagram) { return datagram.path.source.ip_version == 0; }

auto opened_in(const DissectedDatagram& seen) {
  return std::ranges::count_if(
      seen.packets, [](const DissectedPacket& packet) { return packet.number.has_value(); });
}

class Follower {
 public:
  Follower(const KeyLog& key_log, const FollowOptions& options,
           const std::function<void(const DissectedDatagram&)>& report)
      : dissector_(key_log, options), max_connections_(options.max_connections), report_(report) {}

  void add(const Datagram& datagram) {
    dissector_.count(datagram);
    DissectedDatagram seen{datagram};
    const bool settled = dissector_.examine(seen, Dissector::Pass::early);
    if (settled && waiting_.empty()) return report(seen);
    if (opened_in(seen) > 0) look_again_on(datagram.path);
    Waiting& last =
        waiting_.emplace_back(Waiting{std::move(seen), to_buffer(datagram.payload), settled});
    last.seen.datagram.payload = last.payload;
    while (!waiting_.empty() && (waiting_.front().settled || waiting_.size() > kLookAhead))
      release();
  }

  Totals finish(FileSummary file) {
    while (!waiting_.empty()) release();
    totals_.connections = dissector_.connections().total();
    if (const auto cut = totals_.unopened.find(Unopened::cut); cut != totals_.unopened.end()) {
      file.warnings.push_back(text("the snap length cut ", cut->second, " of ", totals_.packets,
                                   " packets short; capture whole frames (tcpdump -s 0)"));
    }
    if (dissector_.connections().forgotten() > 0 &&
        (!totals_.unopened.empty() || totals_.other_datagrams > 0)) {
      file.warnings.push_back(text("only the ", max_connections_, " most recently active of ",
                                   totals_.connections,
                                   " connections were followed at a time; see --max-connections"));
    }
    if (dissector_.search_ran_out()) {
      file.warnings.emplace_back(
          "the key log is too large to try on all traffic without a ClientHello; a smaller one may "
          "open more");
    }
    totals_.file = std::move(file);
    return totals_;
  }

 private:
  struct Waiting {
    DissectedDatagram seen;
    Buffer payload;
    bool settled;
    unsigned overtaken = 0;  // By datagrams on its path that opened.
  };

  // A header of any version is QUIC if a VN packet echoes its IDs.
  bool is_answered(const Datagram& datagram) const {
    const auto header = wire::parse_long_header(datagram.payload);
    if (!header || find_version(header->version) != nullptr || header->dcid.size() == 0)
      return false;
    return std::ranges::any_of(waiting_, [&](const Waiting& later) {
      if (later.seen.datagram.path != datagram.path.reversed()) return false;
      const auto answer = wire::parse_version_negotiation(later.payload);
      return answer && answer->dcid == header->scid && answer->scid == header->dcid;
    });
  }

  // Returns whether another packet opened.
  bool look_again(Waiting& waiting, Dissector::Pass pass) {
    if (waiting.settled) return false;
    const auto before = opened_in(waiting.seen);
    waiting.settled = dissector_.examine(waiting.seen, pass);
    return opened_in(waiting.seen) > before;
  }

  // A packet that opens late can be the key to those that wait, in any order.
  void look_again_at_all() {
    for (bool learned = true; std::exchange(learned, false);) {
      for (Waiting& waiting : waiting_) learned |= look_again(waiting, Dissector::Pass::early);
    }
  }

  // By a packet's last pass, its sender's keys and numbers may have moved out of reach. Each look
  // before that waits twice as long as the last, so one that never opens costs little.
  void look_again_on(const Path& path) {
    const Path back = path.reversed();
    bool learned = false;
    for (Waiting& waiting : waiting_) {
      const Path& own = waiting.seen.datagram.path;
      if (waiting.settled || (own != path && own != back)) continue;
      if (std::has_single_bit(++waiting.overtaken))
        learned |= look_again(waiting, Dissector::Pass::early);
    }
    if (learned) look_again_at_all();
  }

  void release() {
    Waiting& oldest = waiting_.front();
    const bool surely_quic = !oldest.settled && (is_given_as_quic(oldest.seen.datagram) ||
                                                 is_answered(oldest.seen.datagram));
    const bool learned = look_again(
        oldest, surely_quic ? Dissector::Pass::last_and_surely_quic : Dissector::Pass::last);
    report(oldest.seen);
    waiting_.pop_front();
    if (learned) look_again_at_all();
  }

  void report(const DissectedDatagram& seen) {
    ++(seen.packets.empty() ? totals_.other_datagrams : totals_.quic_datagrams);
    for (const DissectedPacket& packet : seen.packets) {
      ++totals_.packets;
      if (packet.number) ++totals_.opened;
      if (packet.unopened) ++totals_.unopened[*packet.unopened];
    }
    if (!seen.packets.empty()) report_(seen);
  }

  Dissector dissector_;
  std::size_t max_connections_;
  const std::function<void(const DissectedDatagram&)>& report_;
  std::deque<Waiting> waiting_;
  Totals totals_;
};

}  // namespace

Parsed<Totals> follow(Stream& file, KeyLog& key_log, const FollowOptions& options,
                      const std::function<void(const DissectedDatagram&)>& report) {
  Follower follower(key_log, options, report);
  std::optional<std::string> secrets_warning;  // The first: a file can have any number of blocks.
  const auto on_secrets = [&](Bytes secrets) {
    const auto added = key_log.add(secrets);
    if (secrets_warning || (added && added->empty())) return;
    secrets_warning = "embedded secrets: " + (added ? added->front() : added.error());
  };
  std::string why_not;
  const auto on_datagram = [&](const Datagram& datagram) {
    if (datagram.frame == 1 && is_given_as_quic(datagram)) {
      const auto packet = wire::parse_packet(datagram.payload);
      if (!packet) why_not = text(": ", packet.error().field, " ", packet.error().problem);
    }
    follower.add(datagram);
  };
  const DatagramSink sink{on_datagram, on_secrets};
  auto summary = options.raw_datagram ? read_raw_datagram(file, sink) : read_datagrams(file, sink);
  if (!summary) return Problem(summary.error());
  if (secrets_warning) summary->warnings.push_back(*secrets_warning);
  Totals totals = follower.finish(std::move(*summary));
  for (const crypto::Suite suite : crypto::kSuites) {
    if (crypto::is_available(suite) || key_log.sessions().empty()) continue;
    if (totals.unopened.empty() && totals.other_datagrams == 0) continue;
    totals.file.warnings.push_back(text("cipher suite ", hex_number(static_cast<unsigned>(suite)),
                                        " was not tried, as libcrypto lacks it"));
  }
  if (totals.file.kind != FileKind::capture && totals.packets == 0) {
    return Problem("it is no capture, and as a datagram it holds no QUIC packet" + why_not);
  }
  return totals;
}

}  // namespace quicvet::capture
