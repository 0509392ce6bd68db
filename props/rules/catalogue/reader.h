// The rules on programs that read the server name from other people's traffic.
#pragma once

#include "props/rules/catalogue.h"

namespace quicvet::rules {

// clang-format off
inline constexpr auto kReaderEntries = std::to_array<Entry>({
  {"reader.version", kMust, kReader, "RFC 9001 section 5.2; RFC 9369 section 3",
   "A reader finds the server name in every version.", kAttack},
  {"reader.frames", kMust, kReader, "RFC 9000 sections 12.4 and 19.6",
   "A reader finds the name however a packet's frames are cut, ordered and padded.", kAttack},
  {"reader.packets", kMust, kReader, "RFC 9000 section 17.2.2",
   "A reader finds the name whatever the fields of an Initial's header hold.", kAttack},
  {"reader.datagrams", kMust, kReader, "RFC 9000 sections 12.2 and 14.1",
   "A reader finds the name however packets are put into datagrams, and these arrive.", kAttack},
  {"reader.hello", kMust, kReader, "RFC 8446 section 4.1.2",
   "A reader finds the name in any ClientHello that a server accepts.", kAttack},
  {"reader.exchange", kMust, kReader, "RFC 9000 sections 6, 7.2 and 8.1.2",
   "A reader finds the name across a VN packet, a Retry or a server's acknowledgment.", kAttack},
  {"reader.combined", kMust, kReader, "RFC 9001 section 4.3",
   "A reader that follows each of some variations, or a version, follows them together.", kAttack},
  {"reader.among-others", kMust, kReader, "RFC 9000 section 5.2",
   "A name that a reader finds in a capture of one connection, it finds among other connections.",
   kAttack},
  {"reader.wrong-tag", kShould, kReader, "RFC 9001 section 5.3",
   "A reader reports no name from a packet that does not authenticate.", kAttack},
});
// clang-format on

}  // namespace quicvet::rules
