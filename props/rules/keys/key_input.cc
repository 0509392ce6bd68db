#include "props/rules/keys/key_rules.h"
#include "props/rules/story.h"

namespace quicvet::rules {
namespace {

Verdict run_key_input(Bytes bytes, std::string* story) {
  Input input(bytes);
  switch (static_cast<KeyInput>(input.kind())) {
    case KeyInput::updates: return key_updates_are_safe(input, story);
    case KeyInput::lifetimes: return keys_live_as_long_as_they_should(input, story);
  }
  narrate(story, "The first byte names no kind of input that this release knows.");
  return {};
}

}  // namespace

Verdict key_input_holds(Bytes input) {
  return told_if_broken([input](std::string* story) { return run_key_input(input, story); });
}

std::string explain_key_input(Bytes input) {
  std::string story;
  static_cast<void>(run_key_input(input, &story));
  return story;
}

}  // namespace quicvet::rules
