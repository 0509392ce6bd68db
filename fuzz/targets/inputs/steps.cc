#include "fuzz/targets/inputs/steps.h"

#include "fuzz/targets/inputs/dictionaries.h"
#include "props/rules/input.h"

namespace quicvet::fuzz {

InputLayout layout_of(std::string_view target) {
  if (target == "negotiation") {
    // An exchange, events for a client, events for a server, a mirrored exchange.
    return {{{11, 2, true}, {11, 4}, {18, 0}, {11, 2, true}},
            rules::Input::kFreeSize,
            words_of(kNegotiationDictionary)};
  }
  // Key updates, the life of each key.
  return {{{3, 2}, {2, 2}}, 0, words_of(kKeyUpdateDictionary)};
}

}  // namespace quicvet::fuzz
