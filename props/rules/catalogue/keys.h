// The rules on key updates and the lifetimes of keys.
#pragma once

#include "props/rules/catalogue.h"

namespace quicvet::rules {

// clang-format off
inline constexpr auto kKeysEntries = std::to_array<Entry>({
  {"keys.lifetimes", kMust, kLibrary, "RFC 9001 sections 4.9, 5.6 and 5.7",
   "Each level's keys are used only from when TLS gives them until the RFC discards them.",
   kAttack},
  {"keys.number-spaces", kMust, kLibrary, "RFC 9000 section 12.3",
   "The largest packet number is kept for each space; 0-RTT and 1-RTT share one.", kInterop},
  {"key-update.genuine-opens", kMust, kLibrary, "RFC 9001 sections 6.1 and 6.5",
   "Between honest ends, every packet of a retained key phase opens.", kInterop},
  {"key-update.forged-changes-nothing", kMust, kLibrary, "RFC 9001 sections 5.5 and 6.3",
   "A packet that does not open changes nothing but the failure count, and causes no key "
   "derivation.", kAttack},
  {"key-update.derives-ahead", kShould, kLibrary, "RFC 9001 section 6.3",
   "The call that opens a packet derives no keys, so its time does not show a key update.",
   kAttack},
  {"key-update.nonce-once", kMust, kLibrary, "RFC 9001 sections 5.3 and 6.4",
   "No packet number is used twice, or below one with older keys.", kAttack},
  {"key-update.generations", kMust, kLibrary, "RFC 9001 section 6.1",
   "Each generation's key and IV come from the secret before it; the header key stays.", kInterop},
  {"key-update.when-permitted", kMust, kLibrary, "RFC 9001 section 6.1",
   "An update starts only after the handshake is confirmed and the last update acknowledged.",
   kInterop},
  {"key-update.receives", kMust, kLibrary, "RFC 9001 sections 6.2, 6.4 and 6.5",
   "The receiver picks its keys, follows an update, and closes with KEY_UPDATE_ERROR as the "
   "model does.", kInterop},
  {"aead.confidentiality-limit", kMust, kLibrary, "RFC 9001 section 6.6",
   "No key seals more packets than its limit: the sender updates, or closes.", kAttack},
  {"aead.integrity-limit", kMust, kLibrary, "RFC 9001 section 6.6",
   "Past the limit of packets that fail to open, the connection closes for good.", kAttack},
  {"aead.limit-values", kMust, kLibrary, "RFC 9001 section 6.6",
   "Each version and suite has the limits of its text.", kAttack},
});
// clang-format on

}  // namespace quicvet::rules
