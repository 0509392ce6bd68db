#include "fuzz/targets/inputs/steps.h"

#include "fuzz/targets/inputs/dictionaries.h"
#include "props/rules/input.h"

namespace quicvet::fuzz {

InputLayout layout_of(std::string_view target) {
  if (target == "negotiation") {
    // In the order of rules::NegotiationInput.
    return {{{11, 2, true}, {11, 4}, {18, 0}, {11, 2, true}, {12, 2, true}, {14, 4}},
            rules::Input::kFreeSize,
            words_of(kNegotiationDictionary)};
  }
  // Key updates, the life of each key.
  return {{{3, 2}, {2, 2}}, 0, words_of(kKeyUpdateDictionary)};
}

}  // namespace quicvet::fuzz
