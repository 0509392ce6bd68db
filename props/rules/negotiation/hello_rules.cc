#include "props/rules/negotiation/hello_rules.h"

#include "props/rules/negotiation/shared_rule.h"

namespace quicvet::rules {

const Rule kLiteralReading("negotiation.literal-reading");

namespace {

const SharedRule kInformationRight("stack.version-information-sent", "client.sends-information");
const SharedRule kExtensionSent("stack.parameters-extension", "client.sends-information");

}  // namespace

Verdict sends_parameters_extension(SeenIn seen_in, Role sender, const VersionSpec& spec,
                                   bool found) {
  return kExtensionSent
      .expect(seen_in, found,
              words("the ", sender, " sent no extension ",
                    found ? "" : hex_number(spec.transport_parameters_extension), " in ",
                    spec.number, ", where that one holds the transport parameters"),
              words("the first flight in ", spec.number, " has no valid version_information"))
      .in_case(sender, "-in-", spec.number);
}

Verdict sends_information(SeenIn seen_in, Role sender, Version in_use, bool found) {
  return kInformationRight
      .expect(seen_in, found, words("the ", sender, " sent none, or one that does not parse"),
              words("the first flight in ", in_use, " has no valid version_information"))
      .in_case(sender, "-omits-in-", in_use);
}

Verdict chosen_version_is_right(SeenIn seen_in, Role sender, Version in_use, Version chosen) {
  return kInformationRight
      .expect(seen_in, chosen == in_use,
              words("the ", sender, "'s Chosen Version: expected ", in_use, ", saw ", chosen),
              words("Chosen Version: expected ", in_use, ", saw ", chosen))
      .in_case(sender, "-chosen-version");
}

Verdict available_versions_are_right(SeenIn seen_in, Role sender, Version in_use,
                                     const std::vector<Version>& listed,
                                     const std::vector<Version>& own) {
  const bool is_right = sender == Role::client ? lists(listed, in_use) && lists_all(own, listed)
                                               : std::ranges::is_permutation(listed, own);
  return kInformationRight
      .expect(seen_in, is_right, words("the ", sender, " lists ", listed, " and has ", own),
              words("expected ", in_use, " and at most ", own, ", saw ", listed))
      .in_case(sender, "-available-versions");
}

}  // namespace quicvet::rules
