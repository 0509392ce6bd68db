#include "fuzz/targets/inputs/first_flight.h"

#include <algorithm>

#include "fuzz/targets/inputs/fields.h"
#include "props/model/initials.h"
#include "props/model/tls.h"

namespace quicvet::fuzz {
namespace {

enum FlightLayout : std::uint8_t { kDatagrams, kCuts, kHelloFields, kTrailer };

constexpr std::size_t kMostDatagrams = 32;
constexpr std::size_t kMostCuts = 31;
// With its header and frames, a packet of such pieces still fits a datagram.
constexpr std::size_t kLongestPiece = 2047;
constexpr std::size_t kLongestExtensions = 60000;
constexpr std::size_t kLongestDatagram = 65527;

constexpr unsigned kLeaveAsItIs = 0x01;

enum CutFlag : unsigned {
  kNewPacket = 0x01,
  kNewDatagram = 0x02,
  // These four describe the packet that the cut starts.
  kInOtherVersion = 0x04,
  kToOtherDcid = 0x08,
  kSkipNumbers = 0x10,
  kForged = 0x20,
  kChangedData = 0x40,
  kAfterPing = 0x80,
};

FirstFlightInput read_datagrams(rules::Input& in) {
  FirstFlightInput flight;
  model::Initials client;
  while (!in.empty() && flight.datagrams.size() < kMostDatagrams) {
    const bool as_it_is = has_bit(in.u8(), kLeaveAsItIs);
    const Bytes datagram = in.bytes(std::min<std::size_t>(in.u16(), kLongestDatagram));
    flight.datagrams.push_back(as_it_is ? to_buffer(datagram)
                                        : model::with_initials_sealed(datagram, client));
  }
  return flight;
}

// Seals CRYPTO frames into Initials, as the flags of each cut say.
class FlightBuilder {
 public:
  // The first number takes two bytes and later ones one, so they decode only in one number space.
  static constexpr std::uint64_t kFirstNumber = 856;

  FlightBuilder(const model::Version* version, const model::Version* other)
      : version_(version), other_(other) {}

  void add(unsigned flags, const Fragment& fragment) {
    if (has_bit(flags, kNewPacket | kNewDatagram)) end_packet();
    if (datagrams_.empty() || has_bit(flags, kNewDatagram)) datagrams_.emplace_back();
    if (payload_.empty()) packet_flags_ = flags;
    if (has_bit(flags, kAfterPing)) model::put_number(payload_, 0x010000, 3);
    payload_.push_back(0x06);
    model::put_varint(payload_, fragment.offset);
    model::put_varint(payload_, fragment.data.size());
    model::put(payload_, fragment.data);
  }

  std::vector<Buffer> finish() {
    end_packet();
    return std::move(datagrams_);
  }

 private:
  void end_packet() {
    if (payload_.empty()) return;
    const model::Header header{
        .version = has_bit(packet_flags_, kInOtherVersion) ? other_ : version_,
        .dcid = Bytes(kSampleDcid).subspan(has_bit(packet_flags_, kToOtherDcid) ? 1 : 0),
        .number = number_ + (has_bit(packet_flags_, kSkipNumbers) ? 100 : 0),
        .number_size = number_ == kFirstNumber ? 2U : 1U};
    Buffer& datagram = datagrams_.back();
    model::put(datagram, model::protect(model::initial_keys(*header.version, kSampleDcid, true),
                                        model::header_bytes(header, payload_.size()), header.number,
                                        payload_));
    if (has_bit(packet_flags_, kForged)) {
      datagram.back() ^= 1;
    } else {
      number_ = header.number + 1;
    }
    payload_.clear();
  }

  const model::Version* version_;
  const model::Version* other_;
  std::vector<Buffer> datagrams_;
  Buffer payload_;
  unsigned packet_flags_ = 0;
  std::uint64_t number_ = kFirstNumber;
};

FirstFlightInput read_cuts(rules::Input& in) {
  const model::Version* const version = read_version(in);
  FlightBuilder builder(version, read_version(in));
  FirstFlightInput flight{.capacity = in.u16()};
  rules::Input cuts(in.bytes(6 * (in.u8() % (kMostCuts + 1))));
  const Bytes stream = in.rest();
  while (!cuts.empty()) {
    const unsigned flags = cuts.u8();
    const unsigned far = cuts.u8();
    const std::size_t offset = cuts.u16();
    const Bytes ahead = stream.subspan(offset % (stream.size() + 1));
    Fragment fragment{offset,
                      to_buffer(ahead.first(std::min(ahead.size(), cuts.u16() & kLongestPiece)))};
    if (far >= 128)
      fragment.offset = std::min(offset + (std::uint64_t{1} << (far % 64)), model::kLargestVarint);
    if (has_bit(flags, kChangedData) && !fragment.data.empty())
      ++fragment.data[far % fragment.data.size()];
    builder.add(flags, fragment);
    flight.fragments.push_back(std::move(fragment));
  }
  flight.datagrams = builder.finish();
  return flight;
}

// Sizes stand apart from content and the lengths are filled in, so one changed byte makes a field
// empty or too long and leaves the rest whole.
Buffer read_message(rules::Input& in) {
  static constexpr std::array<std::uint8_t, 256> kZeros{};
  const std::uint8_t type = in.u8();
  const Bytes suite = in.bytes(2);
  const Bytes session_id = Bytes(kZeros).first(in.u8());
  const Bytes suites = Bytes(kZeros).first(in.u8());
  const Bytes methods = Bytes(kZeros).first(in.u8());
  const std::size_t cut = in.u8();
  const Bytes random = in.bytes(32);
  Buffer message = model::hello_bytes(type, {.legacy_version = 0x0303,
                                             .random = random,
                                             .session_id = session_id,
                                             .suites = type == model::kServerHello ? suite : suites,
                                             .methods = methods,
                                             .extensions = in.bytes(kLongestExtensions)});
  const Bytes body = Bytes(message).subspan(4);
  Buffer shorter{type};
  model::put_vector(shorter, body.first(body.size() - std::min(cut, body.size())), 3);
  return shorter;
}

FirstFlightInput read_hello_fields(rules::Input& in) {
  const model::Version* const version = read_version(in);
  FlightBuilder builder(version, version);
  builder.add(0, {0, read_message(in)});
  return {builder.finish()};
}

// A sound ClientHello in two datagrams. The input's bytes follow the Initial of one of them.
FirstFlightInput read_trailer(rules::Input& in) {
  const model::Version* const version = read_version(in);
  const unsigned choice = in.u8();
  // ALPN with h3, and transport parameters with an empty initial_source_connection_id.
  Buffer extensions{0, 16, 0, 5, 0, 3, 2, 'h', '3'};
  model::put_number(extensions, version->parameters_extension, 2);
  model::put_number(extensions, 0x00020f00, 4);
  const Buffer hello = model::hello_bytes(model::kClientHello, {.legacy_version = 0x0303,
                                                                .random = Buffer(32),
                                                                .suites = Buffer{0x13, 0x01},
                                                                .methods = Buffer{0},
                                                                .extensions = extensions});
  const std::size_t cut = choice / 2 % hello.size();
  FlightBuilder builder(version, version);
  builder.add(0, {0, to_buffer(Bytes(hello).first(cut))});
  builder.add(kNewDatagram, {cut, to_buffer(Bytes(hello).subspan(cut))});
  FirstFlightInput flight{builder.finish()};
  model::Initials client{.key_dcid = to_buffer(kSampleDcid),
                         .largest = FlightBuilder::kFirstNumber};
  model::put(flight.datagrams[choice % 2],
             model::with_initials_sealed(in.bytes(kLongestExtensions), client));
  return flight;
}

}  // namespace

Buffer encode_first_flight(std::span<const Buffer> datagrams) {
  Buffer input{kDatagrams};
  model::Initials client;
  for (const Buffer& datagram : datagrams) {
    input.push_back(0);
    model::put_vector(input, model::with_initials_opened(datagram, client), 2);
  }
  return input;
}

std::optional<FirstFlightInput> decode_first_flight(Bytes input) {
  rules::Input in(input);
  switch (in.u8()) {
    case kDatagrams: return read_datagrams(in);
    case kCuts: return read_cuts(in);
    case kHelloFields: return read_hello_fields(in);
    case kTrailer: return read_trailer(in);
    default: return std::nullopt;
  }
}

}  // namespace quicvet::fuzz
