// The rules on reading captures.
#pragma once

#include "props/rules/catalogue.h"

namespace quicvet::rules {

// clang-format off
inline constexpr auto kCaptureEntries = std::to_array<Entry>({
  {"capture.accounts-for-all", kMust, kLibrary, "docs/captures.md",
   "Every frame is reported in order or counted, and every protected packet has a number or a "
   "reason."},
  {"capture.read-size", kMust, kLibrary, "docs/captures.md",
   "The report does not depend on how the file's bytes arrive."},
  {"capture.cut-short", kMust, kLibrary, "docs/captures.md",
   "A capture that is cut short gives its whole frames and a warning."},
  {"capture.key-log-forms", kMust, kLibrary, "docs/captures.md",
   "A key log yields only secrets that it holds, and the same however it is saved."},
  {"capture.file-forms", kMust, kLibrary, "docs/captures.md",
   "A datagram reads back from every container, link layer and fragmentation."},
  {"capture.hex-forms", kMust, kLibrary, "docs/captures.md",
   "Bytes read back from every way to write them in hex."},
  {"capture.frame-walk", kMust, kLibrary, "RFC 9000 section 19",
   "Stepping over frames ends each one where the library's parser does."},
  {"capture.genuine-opens", kMust, kLibrary, "RFC 9001 sections 5 and 6",
   "With its key log, every packet of a connection opens to what was sealed."},
});
// clang-format on

}  // namespace quicvet::rules
