/* The template, with the trouble that $MISBEHAVE names. */
#define quicvet_get_adapter get_template
#include "fuzz/adapters/template/adapter.c"
#undef quicvet_get_adapter

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int does(const char* trouble) {
  const char* chosen = getenv("MISBEHAVE");
  return chosen && strstr(chosen, trouble);
}

static void* volatile leaked;

/* No battery has this datagram. */
static void meet_rare_datagram(void) {
  if (does("rare")) abort();
  if (does("leaky")) leaked = malloc(64);
  leaked = NULL;
}

static int parse_badly(quicvet_bytes datagram, size_t short_id_size, quicvet_header* header) {
  if (does("always")) abort();
  if (does("slow")) sleep(1);
  if (datagram.size == 15 && memcmp(datagram.data, "a rare datagram", 15) == 0)
    meet_rare_datagram();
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
  /* Only a generated case has this size. */
  if (does("oddsize") && datagram.size == 1202 && header->source.size > 0) header->source.size = 0;
  return parsed || does("lenient");
}

static quicvet_endpoint* create_nothing(const quicvet_config* config) {
  (void)config;
  return NULL;
}

static int decline(quicvet_endpoint* endpoint) {
  (void)endpoint;
  return 0;
}

/* Without an endpoint, the other functions are never called. */
static void add_hollow_endpoints(quicvet_adapter* adapter) {
  adapter->create = create_nothing;
  adapter->destroy = (void (*)(quicvet_endpoint*))abort;
  adapter->receive = (void (*)(quicvet_endpoint*, quicvet_bytes))abort;
  adapter->take = (size_t(*)(quicvet_endpoint*, uint8_t*, size_t))abort;
  adapter->advance = (void (*)(quicvet_endpoint*, uint64_t))abort;
  adapter->outcome = (void (*)(quicvet_endpoint*, quicvet_outcome*))abort;
}

/* The adapter in the file $WRAPPED. */
static const quicvet_adapter* get_wrapped(void) {
  const quicvet_adapter* (*get)(void) = NULL;
  *(void**)&get = dlsym(dlopen(getenv("WRAPPED"), RTLD_NOW), "quicvet_get_adapter");
  return get();
}

static void log_nothing(void* log, const char* label, quicvet_bytes secret) {
  (void)log;
  (void)label;
  (void)secret;
}

static quicvet_endpoint* create_secretive(const quicvet_config* config) {
  quicvet_config changed = *config;
  changed.log_secret = log_nothing;
  return get_wrapped()->create(&changed);
}

const quicvet_adapter* quicvet_get_adapter(void) {
  static quicvet_adapter adapter;
  if (getenv("WRAPPED")) {
    adapter = *get_wrapped();
    if (does("stuck")) adapter.update_keys = decline;
    if (does("static")) adapter.update_keys = NULL;
    if (does("secretive")) adapter.create = create_secretive;
    adapter.versions.size = 1; /* For a smaller battery. */
    return &adapter;
  }
  adapter = *get_template();
  adapter.name = does("renamed") ? "renamed" : "../\033[2Jodd";
  if (does("hollow")) add_hollow_endpoints(&adapter);
  adapter.parse_header = does("nothing") ? NULL : parse_badly;
  if (does("onlyv1")) adapter.versions.size = 1;
  if (does("future")) adapter.interface_version = 99;
  if (does("load")) abort();
  return does("null") ? NULL : &adapter;
}
