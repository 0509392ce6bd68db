#include "fuzz/capture/files/versions.h"

#include <algorithm>

namespace quicvet::capture {
namespace {

// `draft` is the one whose constants the version has.
struct OtherVersion {
  Version number;
  std::string_view name;
  unsigned draft;
};

constexpr auto kOtherVersions = std::to_array<OtherVersion>({
    {{0xff000017}, "draft-23", 23},   {{0xff000018}, "draft-24", 24},
    {{0xff000019}, "draft-25", 25},   {{0xff00001a}, "draft-26", 26},
    {{0xff00001b}, "draft-27", 27},   {{0xff00001c}, "draft-28", 28},
    {{0xff00001e}, "draft-30", 30},   {{0xff00001f}, "draft-31", 31},
    {{0xff000020}, "draft-32", 32},   {{0xff000021}, "draft-33", 33},
    {{0xff000022}, "draft-34", 34},   {{0xfaceb002}, "mvfst", 27},
    {{0xfaceb003}, "mvfst's v1", 34}, {{0xfaceb004}, "mvfst's v1", 34},
    {{0xfaceb00e}, "mvfst", 27},      {{0xfaceb010}, "mvfst", 27},
    {{0xfaceb011}, "mvfst", 27},      {{0xfaceb013}, "mvfst", 27},
    {{0xabcd0000}, "MsQuic", 29},
});

VersionSpec row_of(const OtherVersion& version) {
  VersionSpec row = *find_version(version.draft >= 33 ? kVersion1 : kDraft29);
  row.number = version.number;
  row.name = version.name;
  row.compatible_with = {};
  if (version.draft >= 29) return row;
  // draft-ietf-quic-tls-27 sections 5.2 and 5.8.
  row.initial_salt = {0xc3, 0xee, 0xf7, 0x12, 0xc7, 0x2e, 0xbb, 0x5a, 0x11, 0xa7,
                      0xd2, 0x43, 0x2b, 0xb4, 0x63, 0x65, 0xbe, 0xf9, 0xf5, 0x02};
  row.retry_key = {0x4d, 0x32, 0xec, 0xdb, 0x2a, 0x21, 0x33, 0xc8,
                   0x41, 0xe4, 0x04, 0x3d, 0xf2, 0x7d, 0x44, 0x30};
  row.retry_nonce = {0x4d, 0x16, 0x11, 0xd0, 0x55, 0x13, 0xa5, 0x52, 0xc5, 0x87, 0xd5, 0x75};
  return row;
}

bool is_from_draft(unsigned draft, const VersionSpec& spec) {
  const auto* const found = std::ranges::find(kOtherVersions, spec.number, &OtherVersion::number);
  return found == kOtherVersions.end() || found->draft >= draft;
}

// Made before main(), so that a fuzzer's first input takes the same branches as any other.
const std::vector<VersionSpec> kReadableVersions = [] {
  std::vector<VersionSpec> rows(known_versions().begin(), known_versions().end());
  std::ranges::transform(kOtherVersions, std::back_inserter(rows), row_of);
  return rows;
}();

}  // namespace

VersionTable readable_versions() { return kReadableVersions; }
bool has_retry_tag(const VersionSpec& spec) { return is_from_draft(25, spec); }
bool has_varint_parameters(const VersionSpec& spec) { return is_from_draft(27, spec); }

}  // namespace quicvet::capture
