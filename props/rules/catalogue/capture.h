// The rules on reading captures, and those on the frames and TLS messages that a capture shows.
#pragma once

#include "props/rules/catalogue.h"

namespace quicvet::rules {

// clang-format off
inline constexpr auto kCaptureEntries = std::to_array<Entry>({
  {"capture.accounts-for-all", kMust, kLibrary, "docs/captures.md",
   "Every frame is reported in order or counted, and every protected packet has a number or a "
   "reason.", kInterop},
  {"capture.read-size", kMust, kLibrary, "docs/captures.md",
   "The report does not depend on how the file's bytes arrive.", kInterop},
  {"capture.cut-short", kMust, kLibrary, "docs/captures.md",
   "A capture that is cut short gives its whole frames and a warning.", kInterop},
  {"capture.key-log-forms", kMust, kLibrary, "docs/captures.md",
   "A key log yields only secrets that it holds, and the same however it is saved.", kInterop},
  {"capture.file-forms", kMust, kLibrary, "docs/captures.md",
   "A datagram reads back from every container, link layer and fragmentation.", kInterop},
  {"capture.hex-forms", kMust, kLibrary, "docs/captures.md",
   "Bytes read back from every way to write them in hex.", kInterop},
  {"capture.frame-walk", kMust, kLibrary, "RFC 9000 section 19",
   "Stepping over frames ends each one where the library's parser does.", kInterop},
  {"capture.genuine-opens", kMust, kLibrary, "RFC 9001 sections 5 and 6",
   "With its key log, every packet of a connection opens to what was sealed.", kInterop},
  {"capture.unproven", kShould, kCapture, "docs/captures.md",
   "No rule seems to be broken where the capture cannot prove who broke it.", kStrictness},
  {"stack.frames-sent", kMust, kAdapter | kServer | kClient | kCapture,
   "RFC 9000 sections 12.4 and 19, RFC 9001 section 8.3",
   "A sent frame is well-formed, and allowed in its packet and from its sender.", kInterop},
  {"stack.invalid-frame-closes", kMust, kAdapter | kServer | kClient | kCapture,
   "RFC 9000 sections 12.4 and 19",
   "A frame that is malformed or not allowed ends the connection.", kStrictness},
  {"stack.session-id-refused", kShould, kServer | kCapture, "RFC 9001 section 8.4",
   "A ClientHello with a legacy_session_id ends the connection.", kStrictness},
  {"stack.key-update-sent-in-order", kMust, kCapture, "RFC 9001 section 6.4",
   "A higher packet number is never sent with older keys.", kInterop},
});
// clang-format on

}  // namespace quicvet::rules
