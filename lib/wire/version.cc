#include "version.h"

#include "writer.h"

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
  Writer writer = Writer::into(bytes_);
  for (const Version version : versions) writer.u32(version.value);
}

}  // namespace quicvet::wire
