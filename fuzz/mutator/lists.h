// Frames, extensions, transport parameters and versions are all lists, and are mutated alike.
#pragma once

#include <functional>

#include "fuzz/mutator/generator.h"

namespace quicvet::mutator {

// Each item is its whole encoding.
using Items = std::vector<Bytes>;
// Reads one item, or says that what follows is none.
using SkipItem = std::function<bool(wire::Reader&)>;

struct ListKind {
  SkipItem skip;
  std::function<Bytes()> make;
  std::function<Bytes(Bytes item)> change;  // Is given only what `skip` accepts.
};

// What `reader` has consumed since it stood at `before`.
inline Bytes consumed(Bytes before, const wire::Reader& reader) {
  return before.first(before.size() - reader.rest().size());
}

// Bytes that are no item come last, as one.
Items split(Bytes list, const SkipItem& skip);

void insert_anywhere(Items& items, Bytes item, Generator& gen);

// Changes, adds, removes, repeats or moves an item; or leaves one with a length that is wrong.
Bytes mutate_list(Bytes list, const ListKind& kind, Generator& gen);

}  // namespace quicvet::mutator
