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

// The commonest first: "3 ESP, IP protocol 50; 1 EtherType 0x88e5".
std::string counts_in_words(const std::map<std::string, std::uint64_t>& counts) {
  constexpr std::size_t kMostNamed = 8;
  std::vector<std::pair<std::string, std::uint64_t>> sorted(counts.begin(), counts.end());
  std::ranges::stable_sort(sorted, std::greater{}, [](const auto& one) { return one.second; });
  std::string words;
  for (const auto& [name, count] : std::span(sorted).first(std::min(sorted.size(), kMostNamed)))
    words += text(words.empty() ? "" : "; ", count, " of ", name);
  return sorted.size() > kMostNamed
             ? text(words, "; and ", sorted.size() - kMostNamed, " more kinds")
             : words;
}

}  // namespace

Follower::Follower(KeyLog& key_log, const FollowOptions& options,
                   std::function<void(const DissectedDatagram&)> report)
    : key_log_(key_log),
      options_(options),
      report_(std::move(report)),
      dissector_(key_log, options),
      observer_(options.max_connections, options.on_breach) {}

void Follower::add(const Datagram& datagram) {
  dissector_.count(datagram);
  settle_what_it_answers(datagram);
  DissectedDatagram seen{datagram};
  const bool settled = dissector_.examine(seen, Dissector::Pass::early);
  if (settled && waiting_.empty()) return report(seen);
  if (opened_in(seen) > 0) look_again_on(datagram.path);
  Waiting& last =
      waiting_.emplace_back(Waiting{std::move(seen), to_buffer(datagram.payload), settled});
  last.seen.datagram.payload = last.payload;
  while (!waiting_.empty() && (waiting_.front().settled || waiting_.size() > kLookAhead)) release();
}

// A header of any version is QUIC if a VN packet echoes its IDs.
void Follower::settle_what_it_answers(const Datagram& datagram) {
  const auto answer = wire::parse_version_negotiation(datagram.payload);
  if (!answer || answer->scid.size() == 0) return;
  for (Waiting& waiting : waiting_) {
    const auto header = wire::parse_long_header(waiting.payload);
    if (header && waiting.seen.datagram.path == datagram.path.reversed() &&
        answer->dcid == header->scid && answer->scid == header->dcid)
      look_again(waiting, Dissector::Pass::last_and_surely_quic);
  }
}

// Returns whether another packet opened.
bool Follower::look_again(Waiting& waiting, Dissector::Pass pass) {
  if (waiting.settled) return false;
  const auto before = opened_in(waiting.seen);
  waiting.settled = dissector_.examine(waiting.seen, pass) || pass != Dissector::Pass::early;
  return opened_in(waiting.seen) > before;
}

// A packet that opens late can be the key to those that wait, in any order.
void Follower::look_again_at_all() {
  for (bool learned = true; std::exchange(learned, false);) {
    for (Waiting& waiting : waiting_) learned |= look_again(waiting, Dissector::Pass::early);
  }
}

// By a packet's last pass, its sender's keys and numbers may have moved out of reach. Each look
// before that waits twice as long as the last, so one that never opens costs little.
void Follower::look_again_on(const Path& path) {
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

void Follower::release() {
  Waiting& oldest = waiting_.front();
  const bool learned = look_again(oldest, is_given_as_quic(oldest.seen.datagram)
                                              ? Dissector::Pass::last_and_surely_quic
                                              : Dissector::Pass::last);
  report(oldest.seen);
  waiting_.pop_front();
  if (learned) look_again_at_all();
}

void Follower::release_overdue() {
  while (!waiting_.empty() && (waiting_.front().settled || waiting_.front().is_overdue)) release();
  for (Waiting& waiting : waiting_) waiting.is_overdue = true;
}

void Follower::report(DissectedDatagram& seen) {
  if (seen.packets.empty()) {
    ++totals_.other_datagrams;
    if (const auto name = seen.datagram.unread_tunnel; !name.empty())
      ++unread_tunnels_[text(name, ", UDP port ", seen.datagram.path.destination.port)];
    return;
  }
  ++totals_.quic_datagrams;
  for (const DissectedPacket& packet : seen.packets) {
    ++totals_.packets;
    if (packet.number) ++totals_.opened;
    if (packet.unopened) ++totals_.unopened[*packet.unopened];
  }
  observer_.add(seen);
  report_(seen);
}

void Follower::add_warnings(FileSummary& file) const {
  const auto warn = [&](const auto&... parts) { file.warnings.push_back(text(parts...)); };
  file.not_understood.insert(unread_tunnels_.begin(), unread_tunnels_.end());
  if (!file.not_understood.empty())
    warn("frames that were not understood could hold QUIC: ", counts_in_words(file.not_understood));
  if (const auto cut = totals_.unopened.find(Unopened::cut); cut != totals_.unopened.end())
    warn("the snap length cut ", cut->second, " of ", totals_.packets,
         " packets short; capture whole frames (tcpdump -s 0)");
  if (totals_.packets == 0 && totals_.other_datagrams > 0) {
    warn("none of its ", totals_.other_datagrams,
         " UDP datagrams was recognised as QUIC: they may be of another protocol, in an unknown "
         "tunnel, or from the middle of a connection (see --keylog)");
  }
  if (totals_.unopened.empty() && totals_.other_datagrams == 0) return;
  if (dissector_.connections().forgotten() > 0) {
    warn("only the ", options_.max_connections, " most recently active of ", totals_.connections,
         " connections were followed at a time; see --max-connections");
  }
  if (dissector_.search_ran_out())
    warn(
        "the key log is too large to try on all traffic without a ClientHello; a smaller one may "
        "open more");
  for (const crypto::Suite suite : crypto::kSuites) {
    if (!crypto::is_available(suite) && !key_log_.sessions().empty())
      warn("cipher suite ", hex_number(static_cast<unsigned>(suite)),
           " was not tried, as libcrypto lacks it");
  }
}

Parsed<Totals> Follower::read(Stream& file) {
  std::optional<std::string> secrets_warning;  // The first: a file can have any number of blocks.
  const auto on_secrets = [&](Bytes secrets) {
    const auto added = key_log_.add(secrets);
    if (secrets_warning || (added && added->empty())) return;
    secrets_warning = "embedded secrets: " + (added ? added->front() : added.error());
  };
  std::string why_not;
  const auto on_datagram = [&](const Datagram& datagram) {
    if (datagram.frame == 1 && is_given_as_quic(datagram)) {
      const auto packet = wire::parse_packet(datagram.payload);
      if (!packet) why_not = text(": ", packet.error().field, " ", packet.error().problem);
    }
    add(datagram);
  };
  const DatagramSink sink{on_datagram, on_secrets};
  auto summary = options_.raw_datagram ? read_raw_datagram(file, sink) : read_datagrams(file, sink);
  if (!summary) return Problem(summary.error());
  while (!waiting_.empty()) release();
  observer_.finish();
  if (summary->kind != FileKind::capture && totals_.packets == 0)
    return Problem("it is no capture, and as a datagram it holds no QUIC packet" + why_not);
  if (secrets_warning) summary->warnings.push_back(*secrets_warning);
  totals_.connections = dissector_.connections().total();
  add_warnings(*summary);
  totals_.file = std::move(*summary);
  return totals_;
}

}  // namespace quicvet::capture
