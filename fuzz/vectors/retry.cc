// Cases for a client that receives a Retry.
#include "lib/crypto/retry.h"

#include "fuzz/vectors/cases.h"

namespace quicvet::vectors {
namespace {

struct RetryShape {
  Buffer original_dcid = counting(8, 0x10);
  Buffer client_scid = counting(5, 0x50);
  Buffer scid = counting(9, 0x90);
  Buffer token = counting(12, 0x70);
  std::uint8_t unused_bits = 0;
  bool after_retry = false;
};

Buffer retry_packet(const VersionSpec& spec, const VersionSpec& tagged_as,
                    const RetryShape& shape) {
  const Buffer untagged =
      joined({long_header(first_byte_of(spec, PacketType::retry) | shape.unused_bits, spec.number,
                          shape.client_scid, shape.scid),
              shape.token});
  return joined(
      {untagged, to_buffer(crypto::retry_tag(tagged_as, {shape.original_dcid}, untagged).value())});
}

void add_retry_cases(Cases& cases, const VersionSpec& spec) {
  const auto add = [&](const std::string& what, const char* section, const RetryShape& client,
                       const Buffer& packet, bool valid) {
    cases.add(text(spec.name, what), section,
              {{"version", json_of(spec.number)},
               {"dcid", to_hex(client.original_dcid)},
               {"scid", to_hex(client.client_scid)},
               {"earlier", client.after_retry ? "retry" : "nothing"},
               {"packet", to_hex(packet)}},
              valid ? accepted({{"dcid", to_hex(client.scid)}, {"token", to_hex(client.token)}})
                    : dropped());
  };
  const auto tagged = [&](const char* what, const char* section, const RetryShape& shape,
                          bool valid) {
    add(what, section, shape, retry_packet(spec, spec, shape), valid);
  };
  const char* const integrity = "RFC 9001 section 5.8";
  const char* const handling = "RFC 9000 section 17.2.5.2";
  tagged(" Retry", integrity, {}, true);
  tagged(" Retry with the unused bits set", "RFC 9000 section 17.2.5", {.unused_bits = 0x0f}, true);
  tagged(" Retry with empty IDs", integrity, {.client_scid = {}, .scid = {}}, true);
  tagged(" Retry with IDs of 20 bytes", integrity,
         {counting(20, 0x10), counting(20, 0x50), counting(20, 0x90)}, true);
  tagged(" Retry with a token of one byte", handling, {.token = {0x70}}, true);
  tagged(" Retry without a token", handling, {.token = {}}, false);
  tagged(" Retry after another", handling, {.after_retry = true}, false);
  tagged(" Retry whose SCID is the client's DCID", "RFC 9000 section 17.2.5.1",
         {.scid = counting(8, 0x10)}, false);
  add(" Retry tagged for another DCID", integrity, {},
      retry_packet(spec, spec, {.original_dcid = counting(8, 0x11)}), false);

  const Buffer packet = retry_packet(spec, spec, {});
  for (const auto& [index, field] :
       std::map<std::size_t, const char*>{{0, "unused bit"},
                                          {12, "SCID"},
                                          {packet.size() - 17, "token"},
                                          {packet.size() - 1, "tag"}}) {
    Buffer changed = packet;
    changed[index] ^= 0x01;
    add(text(" Retry with a changed ", field), integrity, {}, changed, false);
  }
  for (const VersionSpec& other : known_versions()) {
    if (&other == &spec) continue;
    add(text(" Retry tagged with the key of ", other.name), "RFC 9369 section 3.3.3", {},
        retry_packet(spec, other, {}), false);
    add(text(" client gets a Retry in ", other.name), "RFC 9369 section 4.1", {},
        retry_packet(other, other, {}), false);
  }
}

}  // namespace

Cases retry_cases() {
  Cases cases("retry",
              "A client sent an Initial with this version and these IDs, and receives the packet. "
              "If it accepts, its "
              "next Initial has the expected DCID and token.");
  for (const VersionSpec& spec : known_versions()) add_retry_cases(cases, spec);
  return cases;
}

}  // namespace quicvet::vectors
