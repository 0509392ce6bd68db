// The files and the text that users give keys in. All throw std::invalid_argument with the cause.
#pragma once

#include <string>

#include "fuzz/mutator/keyring.h"

namespace quicvet::mutator {

// In hex, with commas or spaces between. An ID may start with 0x and have colons between its bytes.
void add_dcid_list(Keyring& keyring, const std::string& list);
void add_seed_folder(Keyring& keyring, const std::string& folder);
void add_key_log(Keyring& keyring, const std::string& path);
void add_from_environment(Keyring& keyring);

}  // namespace quicvet::mutator
