// Test vectors for other QUIC stacks. docs/vectors.md describes them.
#pragma once

#include <string>
#include <vector>

namespace quicvet::vectors {

struct File {
  std::string name;
  std::string content;
  std::size_t cases = 0;
};

// The same on every call and every machine, but for the suites that libcrypto lacks, which have no
// cases. The schema comes last.
std::vector<File> all_files();

}  // namespace quicvet::vectors
