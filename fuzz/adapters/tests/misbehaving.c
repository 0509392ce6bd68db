/* The template, with the trouble that $MISBEHAVE names. */
#define quicvet_get_adapter get_template
#include "fuzz/adapters/template/adapter.c"
#undef quicvet_get_adapter

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int does(const char* trouble) {
  const char* chosen = getenv("MISBEHAVE");
  return chosen && strstr(chosen, trouble);
}

static int parse_badly(quicvet_bytes datagram, size_t short_id_size, quicvet_header* header) {
  /* The battery has one such datagram, near its end. */
  if (datagram.size == 7 && datagram.data[0] == 0x41) {
    if (does("chatter")) puts("62726f6b656e 00 ");
    if (does("crash")) abort();
    if (does("exit")) _Exit(0);
    while (does("hang")) pause();
  }
  const int parsed = parse_header(datagram, short_id_size, header);
  if (does("v2") && header->version == 0x6b3343cf) header->version = 2;
  if (does("late") && datagram.size == 1200 && datagram.data[0] == 0x01)
    header->destination.size = 3;
  return parsed;
}

const quicvet_adapter* quicvet_get_adapter(void) {
  static quicvet_adapter adapter;
  adapter = *get_template();
  adapter.name = "../\033[2Jodd";
  adapter.parse_header = does("nothing") ? NULL : parse_badly;
  if (does("future")) adapter.interface_version = 99;
  if (does("load")) abort();
  return does("null") ? NULL : &adapter;
}
