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

bool refragment(PlainPacket& packet, Generator& gen) {
  Items frames = split_frames(packet.payload);
  if (frames.empty()) return false;
  Bytes& frame = gen.element_of(frames);
  const auto crypto = as_crypto_frame(frame);
  if (!crypto) return false;
  frame = fragmented(*crypto, gen);
  packet.payload = gen.joined(frames);
  return true;
}

void mutate_payload(PlainPacket& packet, Generator& gen) {
  if (gen.one_in(4) && refragment(packet, gen)) return;
  packet.payload = gen.one_in(6) ? gen.changed_bytes(packet.payload)
                                 : mutate_frames(packet.payload, packet.header.type, gen);
}

void mutate_opened(PlainDatagram& datagram, const Keyring& keyring, Generator& gen) {
  const std::size_t percent = gen.below(100);
  if (percent < 13) return mutate_header(datagram, gen);
  if (percent < 21) return mutate_version(datagram, gen);
  if (percent < 28) return mutate_coalescing(datagram, keyring, gen);
  if (percent < 31) return mutate_size(datagram, gen);
  if (percent < 74 && mutate_hello(datagram, gen)) return;
  mutate_payload(*gen.element_of(datagram.plain()), gen);
}

void cross_payloads(PlainPacket& packet, const PlainPacket& donor, Generator& gen) {
  const Items given = split_frames(donor.payload);
  Items frames = gen.one_in(3) ? given : split_frames(packet.payload);
  if (!given.empty() && !gen.one_in(3)) insert_anywhere(frames, gen.element_of(given), gen);
  packet.payload = gen.joined(frames);
}

void cross_opened(PlainDatagram& datagram, PlainDatagram donor, Generator& gen) {
  if (donor.parts.empty()) return;
  if (donor.plain().empty() || gen.one_in(6)) {
    return coalesce(datagram, gen.element_of(donor.parts), gen);
  }
  if (!gen.one_in(3) && cross_hellos(datagram, donor, gen)) return;
  PlainPacket& packet = *gen.element_of(datagram.plain());
  cross_payloads(packet, *gen.element_of(donor.plain()), gen);
}

class Mutation {
 public:
  Mutation(Bytes datagram, std::optional<Bytes> donor, std::size_t max_size, Keyring& keyring,
           Generator& gen)
      : datagram_(datagram), donor_(donor), max_size_(max_size), keyring_(keyring), gen_(gen) {}

  // A few results break the seal on purpose: code runs before the tag check too.
  Bytes attempt(bool must_fit) {
    if (gen_.one_in(28)) return plain_bytes();
    if (gen_.one_in(36)) return mutate_invariants(datagram_, gen_);
    if (!opened_) opened_ = open_datagram(datagram_, keyring_, gen_);
    if (opened_->plain().empty()) return without_keys(must_fit);
    if (gen_.one_in(100)) {
      const wire::PlainHeader& header = opened_->plain().front()->header;
      return make_answer(header.dcid, header.scid, keyring_, gen_);
    }
    return through_keys(*opened_, must_fit);
  }

  Bytes plain_bytes() {
    if (!donor_ || donor_->empty()) return gen_.changed_bytes(datagram_);
    return gen_.joined({datagram_.first(gen_.below(datagram_.size() + 1)),
                        donor_->subspan(gen_.below(donor_->size()))});
  }

 private:
  Bytes through_keys(PlainDatagram datagram, bool must_fit) {
    auto changes = gen_.one_of({1, 1, 1, 2, 2, 3});
    if (donor_) {
      cross_opened(datagram, open_datagram(*donor_, keyring_, gen_), gen_);
      changes = gen_.one_of({0, 1, 1});
    }
    for (; changes > 0 && !datagram.plain().empty(); --changes)
      mutate_opened(datagram, keyring_, gen_);
    if (must_fit) shrink(datagram, max_size_, gen_);
    return seal_datagram(std::move(datagram), max_size_, keyring_, gen_);
  }

  Bytes without_keys(bool must_fit) {
    const auto header = wire::parse_long_header(datagram_);
    const auto packet = wire::parse_packet(datagram_);
    const bool is_negotiation = header && header->version == kNegotiationVersion;
    const PacketType type = packet ? packet->type : PacketType::unknown;
    // Nothing that is done to a closed Initial gets past its tag, so a new one takes its place.
    if (type == PacketType::initial) {
      return through_keys(make_initial(*packet->spec, keyring_, gen_), must_fit);
    }
    // New packets let a run start from any seeds, or none.
    if (gen_.one_in(is_negotiation || type == PacketType::retry ? 24 : 4)) {
      const VersionSpec& spec = gen_.element_of(known_versions());
      return through_keys(make_initial(spec, keyring_, gen_), must_fit);
    }
    if (is_negotiation) return mutate_version_negotiation(*header, gen_);
    if (type == PacketType::retry) return mutate_retry(*packet, keyring_, gen_);
    if (gen_.one_in(8)) {
      const ConnectionId dcid = some_connection_id(gen_);
      return make_answer(dcid, some_connection_id(gen_), keyring_, gen_);
    }
    return gen_.one_in(2) ? plain_bytes() : mutate_invariants(datagram_, gen_);
  }

  Bytes datagram_;
  std::optional<Bytes> donor_;
  std::size_t max_size_;
  Keyring& keyring_;
  Generator& gen_;
  std::optional<PlainDatagram> opened_;
};

}  // namespace

Bytes mutate(Bytes datagram, std::optional<Bytes> donor, std::size_t max_size, Keyring& keyring,
             Generator& gen) {
  max_size = std::min(max_size, wire::kMaxDatagramSize);
  Mutation mutation(datagram, donor, max_size, keyring, gen);
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    const Bytes result = mutation.attempt(attempt >= 2 || datagram.size() > max_size);
    if (!result.empty() && result.size() <= max_size && !same_bytes(result, datagram))
      return result;
  }
  const Bytes result = mutation.plain_bytes();
  return result.empty() ? gen.random_bytes(1) : result.first(std::min(result.size(), max_size));
}

}  // namespace quicvet::mutator
