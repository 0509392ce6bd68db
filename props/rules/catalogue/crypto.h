// The rules on packet protection.
#pragma once

#include "props/rules/catalogue.h"

namespace quicvet::rules {

// clang-format off
inline constexpr auto kCryptoEntries = std::to_array<Entry>({
  {"initials.keys-and-numbers", kMust, kLibrary, "RFC 9001 section 5.2, RFC 9369 section 4.1",
   "An Initial opens with its own version's keys from the first DCID or a Retry's, in one number "
   "space that only authentic packets move.", kAttack},
  {"first-flight.data", kMust, kLibrary, "RFC 9000 section 12.2, RFC 9001 section 4.3",
   "A first flight takes the CRYPTO data of each Initial that opens, and of no other packet.",
   kAttack},
  {"first-flight.hello", kMust, kLibrary, "RFC 9001 sections 4.3 and 8",
   "A first flight yields its ClientHello and parameters once it is whole, or the model's error.",
   kInterop},
  {"equivalence.conversion", kMust, kLibrary, "RFC 9368 section 2.3, RFC 9369 section 4",
   "A datagram converts to a compatible version as in the model, and back to the same bytes.",
   kInterop},
  {"keys.derivation", kMust, kLibrary, "RFC 9001 sections 5.1 and 5.2, RFC 9369 section 3.3",
   "Secrets, key, IV and header key are the model's.", kInterop},
  {"keys.next-secret", kMust, kLibrary, "RFC 9001 section 6.1",
   "The secret of each generation comes from the one before, with the version's label.", kInterop},
  {"protection.aead", kMust, kLibrary, "RFC 9001 section 5.3",
   "The AEAD gives the model's ciphertext, opens it, and drops what is forged or shorter than a "
   "tag.", kAttack},
  {"protection.header-mask", kMust, kLibrary, "RFC 9001 sections 5.4.3 and 5.4.4",
   "The mask of a sample is the model's.", kInterop},
  {"writer.limits", kMust, kLibrary, "RFC 8999 section 5, RFC 9000 sections 17 and 18.2",
   "A value at the limit of its field is taken, and the first beyond it is refused, not cut to "
   "fit.", kInterop},
  {"protection.seal", kMust, kLibrary, "RFC 9001 sections 5.3 and 5.4",
   "A sealed packet is the model's, byte for byte; one too short for a sample is refused.",
   kInterop},
  {"protection.open", kMust, kLibrary, "RFC 9001 sections 5.3 and 5.4",
   "A sealed packet opens to its header and payload if its number is in the window.", kInterop},
  {"protection.reserved-bits-and-empty-payload", kMust, kLibrary,
   "RFC 9000 sections 12.4, 17.2 and 17.3.1",
   "An authentic packet with reserved bits set or no frames is a PROTOCOL_VIOLATION.", kStrictness},
  {"protection.changed-bit", kMust, kLibrary, "RFC 9001 sections 5.3 and 5.5",
   "A packet with any bit changed is dropped, closes nothing and harms no key.", kAttack},
  {"protection.no-plaintext", kMust, kLibrary, "RFC 9001 section 5.3",
   "A packet that does not open leaves no plaintext behind.", kAttack},
  {"equivalence.layout", kMust, kLibrary, "RFC 9369 section 3",
   "A logical packet has one size, layout and content in all versions; its header differs only "
   "in version and type bits.", kInterop},
  {"equivalence.key-separation", kMust, kLibrary, "RFC 9369 section 3.3",
   "The keys of one version open no packet of a version with another salt or other labels.",
   kAttack},
  {"retry.written", kMust, kLibrary, "RFC 9000 section 17.2.5, RFC 9369 section 3.3.3",
   "A Retry and its tag are the model's, byte for byte.", kInterop},
  {"retry.verified", kMust, kLibrary, "RFC 9001 section 5.8",
   "A Retry verifies with its own version and original ID, and not with another of either or "
   "with any bit changed.", kAttack},
});
// clang-format on

}  // namespace quicvet::rules
