/* An adapter for a parser of headers. Put a call to your own in place of parse_header's body:
 *   cc -shared -fPIC -I fuzz/adapters/include adapter.c -o mine.so
 *   quicvet check --adapter ./mine.so --time 10 */
#include <quicvet/adapter.h>

/* Takes `size` bytes from the front of `rest`, if it has them. */
static int take(quicvet_bytes* rest, size_t size, quicvet_bytes* taken) {
  if (rest->size < size) return 0;
  *taken = (quicvet_bytes){rest->data, size};
  *rest = (quicvet_bytes){rest->data + size, rest->size - size};
  return 1;
}

static int take_id(quicvet_bytes* rest, quicvet_bytes* id) {
  quicvet_bytes length;
  return take(rest, 1, &length) && take(rest, length.data[0], id);
}

/* Reads the fields that all versions share (RFC 8999 section 5) and leaves the others untold. */
static int parse_header(quicvet_bytes datagram, size_t short_id_size, quicvet_header* header) {
  quicvet_bytes first;
  quicvet_bytes version;
  if (!take(&datagram, 1, &first)) return 0;
  if (!(first.data[0] & 0x80)) return take(&datagram, short_id_size, &header->destination);
  if (!take(&datagram, 4, &version)) return 0;
  for (size_t i = 0; i < 4; ++i) header->version = header->version << 8 | version.data[i];
  return take_id(&datagram, &header->destination) && take_id(&datagram, &header->source);
}

const quicvet_adapter* quicvet_get_adapter(void) {
  static const uint32_t versions[] = {0x00000001, 0x6b3343cf};
  static const quicvet_adapter adapter = {
      .interface_version = QUICVET_ADAPTER_INTERFACE,
      .name = "template",
      .stack_version = "1.0",
      .versions = {versions, 2},
      .parse_header = parse_header,
  };
  return &adapter;
}
