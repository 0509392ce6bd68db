// The input of the version_information target. docs/reference/inputs.md gives its layout.
#pragma once

#include "lib/wire/version_information.h"

namespace quicvet::fuzz {

struct VersionInformationInput {
  Role sender = Role::client;
  Profile profile = Profile::rfc9368;
  bool is_list = true;  // Whether `content` is all the transport parameters, or only the value.
  Bytes content;
};

Buffer encode_version_information(const VersionInformationInput& given);
// Nothing for a layout that is reserved.
std::optional<VersionInformationInput> decode_version_information(Bytes input);

}  // namespace quicvet::fuzz
