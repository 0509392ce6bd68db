// Version numbers, and lists of them as they stand on the wire.
#pragma once

#include <compare>

#include "reader.h"

namespace quicvet {

struct Version {
  std::uint32_t value = 0;

  auto operator<=>(const Version&) const = default;
};

inline constexpr Version kNegotiationVersion{0};  // Marks a VN packet (RFC 8999 section 5.4).
inline constexpr Version kVersion1{0x00000001};
inline constexpr Version kVersion2{0x6b3343cf};
inline constexpr Version kDraft29{0xff00001d};
inline constexpr Version kVersion2Draft{0x709a50c4};

// 0x?a?a?a?a exercises negotiation and is never selected (RFC 9000 section 15).
constexpr bool is_reserved(Version version) { return (version.value & 0x0f0f0f0f) == 0x0a0a0a0a; }

namespace wire {

// A view of 32-bit versions, one after another.
class VersionList {
 public:
  static constexpr std::size_t kEntrySize = 4;

  VersionList() = default;
  // Nothing if the last version is cut short.
  static std::optional<VersionList> from(Bytes bytes) {
    if (bytes.size() % kEntrySize != 0) return std::nullopt;
    return VersionList(bytes);
  }

  Bytes bytes() const { return bytes_; }
  bool empty() const { return bytes_.empty(); }
  std::size_t size() const { return bytes_.size() / kEntrySize; }
  Version operator[](std::size_t index) const {
    return {static_cast<std::uint32_t>(big_endian(bytes_.subspan(index * kEntrySize, kEntrySize)))};
  }
  bool contains(Version version) const;
  std::vector<Version> to_vector() const;

 private:
  friend class StoredVersionList;
  explicit VersionList(Bytes bytes) : bytes_(bytes) {}

  Bytes bytes_;
};

// Owns the bytes of a list that is to be written.
class StoredVersionList {
 public:
  explicit StoredVersionList(std::span<const Version> versions);

  VersionList view() const { return VersionList(bytes_); }

 private:
  Buffer bytes_;
};

}  // namespace wire
}  // namespace quicvet
