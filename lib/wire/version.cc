#include "version.h"

namespace quicvet::wire {

bool VersionList::contains(Version version) const {
  for (std::size_t index = 0; index < size(); ++index) {
    if ((*this)[index] == version) return true;
  }
  return false;
}

std::vector<Version> VersionList::to_vector() const {
  std::vector<Version> versions(size());
  for (std::size_t index = 0; index < size(); ++index) versions[index] = (*this)[index];
  return versions;
}

StoredVersionList::StoredVersionList(std::span<const Version> versions)
    : bytes_(versions.size() * VersionList::kEntrySize) {
  auto place = bytes_.begin();
  for (const Version version : versions) {
    for (const int shift : {24, 16, 8, 0})
      *place++ = static_cast<std::uint8_t>(version.value >> shift);
  }
}

}  // namespace quicvet::wire
