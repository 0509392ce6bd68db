#include "props/model/versions.h"

#include <algorithm>

namespace quicvet::model {
namespace {

constexpr std::array kV1Kinds{Kind::initial, Kind::zero_rtt, Kind::handshake, Kind::retry};
constexpr std::array kV2Kinds{Kind::retry, Kind::initial, Kind::zero_rtt, Kind::handshake};

constexpr auto kVersions = std::to_array<Version>({
    // RFC 9000 table 5; RFC 9001 sections 5.1, 5.2, 5.8, 6.1 and 8.2.
    {0x00000001,
     "v1",
     kV1Kinds,
     "38762cf7f55934b34d179ae6a4c80cadccbb7f0a",
     "quic key",
     "quic iv",
     "quic hp",
     "quic ku",
     "be0c690b9f66575a1d766b54e368c84e",
     "461599d35d632bf2239825bb",
     57,
     {0x6b3343cf, 0x709a50c4}},
    // RFC 9369 sections 3 and 4.
    {0x6b3343cf,
     "v2",
     kV2Kinds,
     "0dede3def700a6db819381be6e269dcbf9bd2ed9",
     "quicv2 key",
     "quicv2 iv",
     "quicv2 hp",
     "quicv2 ku",
     "8fb4b01b56ac48e260fbcbcead7ccc92",
     "d86969bc2d7c6d9990efb04a",
     57,
     {0x00000001},
     true},
    // draft-ietf-quic-tls-29.
    {0xff00001d,
     "draft-29",
     kV1Kinds,
     "afbfec289993d24c9e9786f19c6111e04390a899",
     "quic key",
     "quic iv",
     "quic hp",
     "quic ku",
     "ccce187ed09a09d05728155a6cb96be1",
     "e54930f97f2136f0530a8c1c",
     0xffa5,
     {},
     false,
     true},
    // draft-ietf-quic-v2-07 sections 3 and 4.
    {0x709a50c4,
     "v2-draft",
     kV2Kinds,
     "a707c203a59b47184a1d62ca570406ea7ae3e5d3",
     "quicv2 key",
     "quicv2 iv",
     "quicv2 hp",
     "quicv2 ku",
     "ba858dc7b43de5dbf87617ff4ab253db",
     "141b99c239b03e785d6a2e9f",
     57,
     {0x00000001},
     true},
});

}  // namespace

std::uint8_t Version::type_bits(Kind kind) const {
  return static_cast<std::uint8_t>(std::ranges::find(kind_by_type_bits, kind) -
                                   kind_by_type_bits.begin());
}

std::size_t Version::place() const { return static_cast<std::size_t>(this - kVersions.data()); }

std::span<const Version> versions() { return kVersions; }

const Version* version_numbered(std::uint64_t number) {
  for (const Version& version : kVersions) {
    if (version.number == number) return &version;
  }
  return nullptr;
}

bool compatible(const Version& from, const Version& to) {
  return from.number == to.number || std::ranges::count(from.converts_to, to.number) > 0;
}

}  // namespace quicvet::model
