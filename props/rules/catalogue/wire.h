// The rules on the wire formats.
#pragma once

#include "props/rules/catalogue.h"

namespace quicvet::rules {

// clang-format off
inline constexpr auto kWireEntries = std::to_array<Entry>({
  {"writer.room", kMust, kLibrary, "RFC 9000 section 17",
   "A writer with too little room refuses, and writes nothing past its end.", kCrash},
  {"frames.fields", kMust, kLibrary, "RFC 9000 sections 12.4 and 19",
   "A frame has the model's fields, or closes the connection with the model's error.", kInterop},
  {"frames.round-trip", kMust, kLibrary, "RFC 9000 section 19",
   "A frame that parses writes back to the same bytes.", kInterop},
  {"frames.types", kMust, kLibrary, "RFC 9000 section 12.4",
   "Each kind of packet allows the frame types of table 3 and no others.", kStrictness},
  {"crypto-stream.reassembly", kMust, kLibrary, "RFC 9000 sections 7.5 and 19.6",
   "CRYPTO data comes out in order up to the first gap; data past the cap or at odds with "
   "earlier data is an error and changes nothing.", kInterop},
  {"header.invariants", kMust, kLibrary, "RFC 8999 section 5",
   "A header of any version parses, with IDs of up to 255 bytes, unless it is cut short.",
   kInterop},
  {"header.fields", kMust, kLibrary, "RFC 9000 section 17",
   "A packet has the model's type and fields, or is dropped where the model drops it.", kInterop},
  {"header.round-trip", kMust, kLibrary, "RFC 9000 section 17",
   "A header or packet that parses writes back to the same bytes.", kInterop},
  {"header.coalescing", kMust, kLibrary, "RFC 9000 section 12.2",
   "A datagram yields each of its packets, whatever follows them, and no other.", kInterop},
  {"varint.coding", kMust, kLibrary, "RFC 9000 section 16",
   "A value up to 2^62-1 is written in the width asked for, or the shortest, and reads back.",
   kInterop},
  {"packet-number.decoding", kMust, kLibrary, "RFC 9000 section 17.1",
   "A truncated number decodes to the one from 0 to 2^62-1 that is closest to the next expected.",
   kInterop},
  {"packet-number.size", kMust, kLibrary, "RFC 9000 section 17.1",
   "A sender takes the fewest bytes that cover twice the unacknowledged range.", kInterop},
  {"version-information.fields", kMust, kLibrary, "RFC 9368 sections 3, 4 and 10",
   "The value parses under its profile's codepoint, unless it is malformed, holds 0, or is a "
   "client's and lacks its choice.", kInterop},
  {"version-information.round-trip", kMust, kLibrary, "RFC 9368 section 3",
   "A value that parses writes back to the same bytes.", kInterop},
  {"parameters.fields", kMust, kLibrary, "RFC 9000 sections 7.4 and 18",
   "A list parses, unknown parameters and all, unless one is cut short, repeated, invalid or not "
   "the sender's to send.", kInterop},
  {"parameters.round-trip", kMust, kLibrary, "RFC 9000 section 18",
   "A parameter that parses writes back to the same bytes.", kInterop},
  {"tls.fields", kMust, kLibrary, "RFC 8446 section 4",
   "A message is read once it is whole, and has the model's fields or the model's alert.",
   kInterop},
  {"tls.round-trip", kMust, kLibrary, "RFC 8446 section 4",
   "A message or extension that parses writes back to the same bytes.", kInterop},
  {"tls.checks", kMust, kLibrary, "RFC 9001 sections 5.3, 6 and 8",
   "QUIC's demands on session id, cipher suite, ALPN, transport parameters and message type end "
   "in the model's error.", kStrictness},
  {"value.round-trip", kMust, kLibrary, "RFC 8999, RFC 9000 sections 17 to 19, RFC 9368 section 3",
   "A valid value that is written parses back to the same fields.", kInterop},
  {"version.table", kMust, kLibrary, "RFC 9369 sections 3 and 4",
   "Each version has its number, TLS extension and compatible versions.", kInterop},
  {"version.list", kMust, kLibrary, "RFC 9000 section 15",
   "A list holds whole versions in network byte order, and exactly 0x?a?a?a?a is reserved.",
   kInterop},
  {"vn.fields", kMust, kLibrary, "RFC 8999 section 6",
   "A VN packet parses, whatever its unused bits, unless its list is empty or cut short.",
   kInterop},
  {"vn.round-trip", kMust, kLibrary, "RFC 8999 section 6",
   "A VN packet that parses writes back to the same bytes.", kInterop},
  {"vn.answer", kMust, kLibrary, "RFC 9000 section 17.2.1",
   "The answer to a long header swaps its IDs, sets bit 0x40 and lists at least one version.",
   kInterop},
});
// clang-format on

}  // namespace quicvet::rules
