/* The released template, with two faults that break stack.header-fields in different words. */
#define quicvet_get_adapter get_template
#include "data/f93fcb8/template.c"
#undef quicvet_get_adapter

static int parse_badly(quicvet_bytes datagram, size_t short_id_size, quicvet_header* header) {
  const int parsed = parse_header(datagram, short_id_size, header);
  if (header->version == 0x6b3343cf) header->version = 2;
  if (datagram.size == 1200 && datagram.data[0] == 0x01) header->destination.size = 3;
  return parsed;
}

const quicvet_adapter* quicvet_get_adapter(void) {
  static quicvet_adapter adapter;
  adapter = *get_template();
  adapter.name = "faulty";
  adapter.parse_header = parse_badly;
  return &adapter;
}
