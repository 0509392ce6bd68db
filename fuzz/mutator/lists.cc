#include "fuzz/mutator/lists.h"

namespace quicvet::mutator {
namespace {

// Often enough to overrun a table of fixed size, if that adds no more than about a datagram.
void repeat_often(Items& items, std::size_t index, const ListKind& kind, Generator& gen) {
  constexpr std::size_t kMostAdded = 1100;
  const Bytes item = items[index];
  const bool alike = gen.one_in(2);
  const auto count = gen.one_of<std::size_t>({4, 8, 16, 32, 64, 256});
  Items added;
  for (std::size_t size = 0; added.size() < count && size < kMostAdded;) {
    added.push_back(alike ? item : kind.make());
    size += added.back().size();
  }
  items[index] = gen.joined({item, gen.joined(added)});
}

Bytes with_wrong_length(Bytes item, Generator& gen) {
  if (gen.one_in(3)) return gen.joined({item, gen.random_bytes(gen.between(1, 3))});
  return item.first(gen.one_in(2) ? item.size() - 1 : gen.below(item.size()));
}

void rearrange(Items& items, std::size_t index, const ListKind& kind, Generator& gen) {
  switch (gen.below(12)) {
    case 0: items.resize(gen.one_in(2) ? 0 : index); break;
    case 1: repeat_often(items, index, kind, gen); break;
    case 2:
    case 3: items[index] = with_wrong_length(items[index], gen); break;
    case 4: items[index] = gen.changed_bytes(items[index]); break;
    case 5:
    case 6: insert_anywhere(items, items[index], gen); break;
    case 7:
    case 8: std::swap(items[index], gen.element_of(items)); break;
    default: items[index] = {};
  }
}

}  // namespace

Items split(Bytes list, const SkipItem& skip) {
  Items items;
  wire::Reader reader(list);
  while (!reader.empty()) {
    const Bytes before = reader.rest();
    if (!skip(reader)) {
      items.push_back(before);
      break;
    }
    items.push_back(consumed(before, reader));
  }
  return items;
}

void insert_anywhere(Items& items, Bytes item, Generator& gen) {
  items.insert(items.begin() + static_cast<std::ptrdiff_t>(gen.below(items.size() + 1)), item);
}

Bytes mutate_list(Bytes list, const ListKind& kind, Generator& gen) {
  Items items = split(list, kind.skip);
  if (items.empty() || gen.one_in(4)) {
    insert_anywhere(items, kind.make(), gen);
  } else if (gen.one_in(2)) {
    rearrange(items, gen.below(items.size()), kind, gen);
  } else {
    Bytes& item = gen.element_of(items);
    wire::Reader reader(item);
    item = kind.skip(reader) ? kind.change(item) : gen.changed_bytes(item);
  }
  return gen.joined(items);
}

}  // namespace quicvet::mutator
