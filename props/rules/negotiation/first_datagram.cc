#include "props/rules/negotiation/first_datagram.h"

#include <algorithm>

#include "props/model/packet.h"
#include "props/model/parameters.h"
#include "props/rules/story.h"

namespace quicvet::rules {
namespace {

const Rule kFirstDatagram("server.decides-first-datagram");

constexpr std::size_t kSmallestFirstDatagram = 1200;

Verdict answers_with_offered(const negotiation::ServerConfig& config, Bytes datagram,
                             const model::Invariants& asked, std::uint8_t random_bits) {
  Buffer expected = model::long_header_bytes(
      {static_cast<std::uint8_t>(random_bits | 0xc0), 0, asked.scid, asked.dcid, {}});
  expected.reserve(expected.size() + 4 * config.offered.size());
  for (const Version version : config.offered) model::put_number(expected, version.value, 4);
  Buffer seen;
  seen.reserve(expected.size());
  wire::Writer writer = wire::Writer::appending_to(seen);
  negotiation::write_version_negotiation(config, wire::parse_long_header(datagram).value(), writer,
                                         random_bits);
  return kFirstDatagram.expect_bytes("the VN packet", expected, seen);
}

}  // namespace

Verdict first_datagram_is_screened(const Listener& listener, Bytes datagram, bool is_initial,
                                   std::uint8_t random_bits) {
  const negotiation::ServerConfig& config = listener.config;
  const auto header = model::long_header(datagram);
  const Version version{header ? header->version : 0};
  const bool readable = !model::is_reserved_version(version.value) &&
                        std::ranges::count(config.acceptable, version) +
                                std::ranges::count(config.convertible, version) >
                            0;
  const bool answered = readable ? is_initial : !config.offered.empty();
  const bool dropped = version.value == 0 || datagram.size() < kSmallestFirstDatagram || !answered;
  const auto seen = negotiation::on_first_datagram(config, datagram, listener.table);
  QUICVET_CHECK(kFirstDatagram.expect_equal(
      "the decision", dropped ? Decision::drop() : Decision::proceed(), decision_of(seen)));
  if (dropped) return {};
  QUICVET_CHECK(kFirstDatagram.expect_equal("reads the first flight", readable,
                                            *seen == negotiation::FirstStep::read_first_flight));
  return readable ? Verdict() : answers_with_offered(config, datagram, *header, random_bits);
}

Verdict first_datagram_is_screened(Bytes start) {
  static const negotiation::ServerConfig config{.acceptable = {kVersion2, kVersion1},
                                                .offered = {kVersion1, {0x1a2a3a4a}, kVersion2},
                                                .convertible = {kVersion2Draft}};
  const std::uint8_t last = start.empty() ? 0 : start.back();
  Buffer datagram(std::max(start.size(), last % 2 == 0 ? kSmallestFirstDatagram : 0));
  std::ranges::copy(start, datagram.begin());
  const auto first = model::first_packet(datagram);
  return first_datagram_is_screened({config, known_versions()}, datagram,
                                    first && first->kind == model::Kind::initial, last);
}

}  // namespace quicvet::rules
