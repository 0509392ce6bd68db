#include "props/rules/catalogue.h"

#include <algorithm>
#include <set>

#include "props/rules/catalogue/capture.h"
#include "props/rules/catalogue/crypto.h"
#include "props/rules/catalogue/keys.h"
#include "props/rules/catalogue/negotiation.h"
#include "props/rules/catalogue/reader.h"
#include "props/rules/catalogue/running.h"
#include "props/rules/catalogue/stacks.h"
#include "props/rules/catalogue/wire.h"

namespace quicvet::rules {
namespace {

template <std::size_t... Sizes>
auto sorted_by_id(const std::array<Entry, Sizes>&... areas) {
  std::array<const Entry*, (Sizes + ...)> all{};
  std::size_t count = 0;
  for (const std::span<const Entry> area : {std::span<const Entry>(areas)...}) {
    for (const Entry& entry : area) all.at(count++) = &entry;
  }
  std::sort(all.begin(), all.end(), [](const Entry* a, const Entry* b) { return a->id < b->id; });
  return all;
}

struct MilderCase {
  std::string_view id;
  std::string_view case_name;
  Impact impact;
};
constexpr auto kMilderCases = std::to_array<MilderCase>({
    // A server that takes a small datagram can amplify it. A client that takes a token cannot.
    {"stack.invalid-initial-dropped", "initial-to-client-invalid-initial", kStrictness},
});

}  // namespace

std::span<const Entry* const> catalogue() {
  static const auto kAll =
      sorted_by_id(kWireEntries, kCryptoEntries, kKeysEntries, kNegotiationEntries, kStacksEntries,
                   kRunningEntries, kCaptureEntries, kReaderEntries);
  return kAll;
}

const Entry* find_entry(std::string_view id) {
  const auto all = catalogue();
  const auto found = std::ranges::lower_bound(all, id, {}, &Entry::id);
  return found != all.end() && (*found)->id == id ? *found : nullptr;
}

std::vector<const Entry*> entries_answering_to(std::string_view id) {
  std::vector<const Entry*> found;
  for (const Entry* entry : catalogue()) {
    const bool is_released = !id.empty() && std::ranges::count(entry->released_ids, id) > 0;
    if (entry->id == id || is_released) found.push_back(entry);
  }
  return found;
}

Impact impact_of(std::string_view id, std::string_view case_name) {
  for (const MilderCase& one : kMilderCases) {
    if (one.id == id && one.case_name == case_name) return one.impact;
  }
  if (const Entry* const own = find_entry(id)) return own->impact;
  const std::vector<const Entry*> entries = entries_answering_to(id);
  return entries.empty() ? kInterop : std::ranges::min(entries, {}, &Entry::impact)->impact;
}

std::vector<std::string_view> valid_ids(Subjects subjects) {
  std::set<std::string_view> ids;
  for (const Entry* entry : catalogue()) {
    if ((entry->subjects & subjects) == 0) continue;
    ids.insert(entry->id);
    ids.insert(entry->released_ids.begin(), entry->released_ids.end());
  }
  ids.erase("");
  return {ids.begin(), ids.end()};
}

}  // namespace quicvet::rules
