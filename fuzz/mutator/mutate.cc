#include "fuzz/mutator/mutate.h"

#include <algorithm>

#include "fuzz/mutator/frames.h"
#include "fuzz/mutator/hello.h"
#include "fuzz/mutator/packets.h"
#include "fuzz/mutator/unprotected.h"
#include "lib/wire/datagram.h"

namespace quicvet::mutator {
namespace {

// Results that are too large, or the same as the input, are tried again this often.
constexpr int kAttempts = 6;

bool refragment(PlainPacket& packet, Workbench& bench) {
  Items frames = split_frames(packet.payload);
  if (frames.empty()) return false;
  Bytes& frame = bench.element_of(frames);
  const auto crypto = as_crypto_frame(frame);
  if (!crypto) return false;
  frame = fragmented(*crypto, bench);
  packet.payload = bench.joined(frames);
  return true;
}

void mutate_payload(PlainPacket& packet, Workbench& bench) {
  if (bench.one_in(4) && refragment(packet, bench)) return;
  packet.payload = bench.one_in(6) ? bench.changed_bytes(packet.payload)
                                   : mutate_frames(packet.payload, packet.header.type, bench);
}

void mutate_draft(Draft& draft, const Keyring& keyring, Workbench& bench) {
  const std::size_t percent = bench.below(100);
  if (percent < 13) return mutate_header(draft, bench);
  if (percent < 21) return mutate_version(draft, bench);
  if (percent < 28) return mutate_coalescing(draft, keyring, bench);
  if (percent < 31) return mutate_size(draft, bench);
  if (percent < 74 && mutate_hello(draft, bench)) return;
  mutate_payload(*bench.element_of(draft.plain()), bench);
}

void cross_payloads(PlainPacket& packet, const PlainPacket& donor, Workbench& bench) {
  const Items given = split_frames(donor.payload);
  Items frames = bench.one_in(3) ? given : split_frames(packet.payload);
  if (!given.empty() && !bench.one_in(3)) insert_anywhere(frames, bench.element_of(given), bench);
  packet.payload = bench.joined(frames);
}

void cross_drafts(Draft& draft, Draft donor, Workbench& bench) {
  if (donor.parts.empty()) return;
  if (donor.plain().empty() || bench.one_in(6)) {
    return coalesce(draft, bench.element_of(donor.parts), bench);
  }
  if (!bench.one_in(3) && cross_hellos(draft, donor, bench)) return;
  PlainPacket& packet = *bench.element_of(draft.plain());
  cross_payloads(packet, *bench.element_of(donor.plain()), bench);
}

class Mutation {
 public:
  Mutation(Bytes datagram, std::optional<Bytes> donor, std::size_t max_size, Keyring& keyring,
           Workbench& bench)
      : datagram_(datagram), donor_(donor), max_size_(max_size), keyring_(keyring), bench_(bench) {}

  // A few results break the seal on purpose: code runs before the tag check too.
  Bytes attempt(bool must_fit) {
    if (bench_.one_in(28)) return plain_bytes();
    if (bench_.one_in(36)) return mutate_invariants(datagram_, bench_);
    if (!opened_) opened_ = open_datagram(datagram_, keyring_, bench_);
    if (opened_->plain().empty()) return without_keys(must_fit);
    if (bench_.one_in(100)) {
      const wire::PlainHeader& header = opened_->plain().front()->header;
      return make_answer(header.dcid, header.scid, keyring_, bench_);
    }
    return through_keys(*opened_, must_fit);
  }

  Bytes plain_bytes() {
    if (!donor_ || donor_->empty()) return bench_.changed_bytes(datagram_);
    return bench_.joined({datagram_.first(bench_.below(datagram_.size() + 1)),
                          donor_->subspan(bench_.below(donor_->size()))});
  }

 private:
  Bytes through_keys(Draft draft, bool must_fit) {
    auto changes = bench_.one_of({1, 1, 1, 2, 2, 3});
    if (donor_) {
      cross_drafts(draft, open_datagram(*donor_, keyring_, bench_), bench_);
      changes = bench_.one_of({0, 1, 1});
    }
    for (; changes > 0 && !draft.plain().empty(); --changes) mutate_draft(draft, keyring_, bench_);
    if (must_fit) shrink(draft, max_size_, bench_);
    return seal_datagram(std::move(draft), max_size_, keyring_, bench_);
  }

  Bytes without_keys(bool must_fit) {
    const auto header = wire::parse_long_header(datagram_);
    const auto packet = wire::parse_packet(datagram_);
    const bool is_negotiation = header && header->version == kNegotiationVersion;
    const PacketType type = packet ? packet->type : PacketType::unknown;
    // Nothing that is done to a closed Initial gets past its tag, so a new one takes its place.
    if (type == PacketType::initial) {
      return through_keys(make_initial(*packet->spec, keyring_, bench_), must_fit);
    }
    // New packets let a run start from any seeds, or none.
    if (bench_.one_in(is_negotiation || type == PacketType::retry ? 24 : 4)) {
      const VersionSpec& spec = bench_.element_of(known_versions());
      return through_keys(make_initial(spec, keyring_, bench_), must_fit);
    }
    if (is_negotiation) return mutate_version_negotiation(*header, bench_);
    if (type == PacketType::retry) return mutate_retry(*packet, keyring_, bench_);
    if (bench_.one_in(8)) {
      const ConnectionId dcid = some_connection_id(bench_);
      return make_answer(dcid, some_connection_id(bench_), keyring_, bench_);
    }
    return bench_.one_in(2) ? plain_bytes() : mutate_invariants(datagram_, bench_);
  }

  Bytes datagram_;
  std::optional<Bytes> donor_;
  std::size_t max_size_;
  Keyring& keyring_;
  Workbench& bench_;
  std::optional<Draft> opened_;
};

}  // namespace

Bytes mutate(Bytes datagram, std::optional<Bytes> donor, std::size_t max_size, Keyring& keyring,
             Workbench& bench) {
  max_size = std::min(max_size, wire::kMaxDatagramSize);
  Mutation mutation(datagram, donor, max_size, keyring, bench);
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    const Bytes result = mutation.attempt(attempt >= 2 || datagram.size() > max_size);
    if (!result.empty() && result.size() <= max_size && !same_bytes(result, datagram))
      return result;
  }
  const Bytes result = mutation.plain_bytes();
  return result.empty() ? bench.random_bytes(1) : result.first(std::min(result.size(), max_size));
}

}  // namespace quicvet::mutator
