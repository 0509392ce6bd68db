/* The interface between quicvet and a QUIC stack. C99; docs/adapters.md is the guide.
 *
 * An adapter exports one function, quicvet_get_adapter(). Every function in the table that it
 * returns is optional: rules that need a missing one are reported as skipped. All calls come from
 * one thread. Arguments are valid during the call only; what an adapter hands back must stay valid
 * until the next call to it. */
#ifndef QUICVET_ADAPTER_H
#define QUICVET_ADAPTER_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define QUICVET_ADAPTER_INTERFACE 1

typedef struct quicvet_bytes {
  const uint8_t* data;
  size_t size;
} quicvet_bytes;

typedef struct quicvet_versions {
  const uint32_t* data;
  size_t size; /* In versions. */
} quicvet_versions;

/* Which version_information the stack speaks. */
enum {
  QUICVET_PROFILE_NONE = 0,   /* None: its client gives up on Version Negotiation. */
  QUICVET_PROFILE_DRAFT = 1,  /* Parameter 0xff73db and error 0x53f8. */
  QUICVET_PROFILE_RFC9368 = 2 /* Parameter 0x11 and error 0x11. */
};

/* What endpoints can do beyond a handshake. */
enum {
  QUICVET_STARTS_RESERVED = 1,   /* A client's original version may be 0x?a?a?a?a. */
  QUICVET_GUARDS_KEY_UPDATE = 2, /* update_keys declines while RFC 9001 section 6.1 forbids one. */
  QUICVET_RESUMES = 4            /* A client honours quicvet_config.resume. */
};

enum { QUICVET_CLIENT = 0, QUICVET_SERVER = 1 };

enum {
  QUICVET_TYPE_UNTOLD = 0,
  QUICVET_TYPE_INITIAL = 1,
  QUICVET_TYPE_0RTT = 2,
  QUICVET_TYPE_HANDSHAKE = 3,
  QUICVET_TYPE_RETRY = 4,
  QUICVET_TYPE_VERSION_NEGOTIATION = 5,
  QUICVET_TYPE_1RTT = 6
};

#define QUICVET_UNTOLD SIZE_MAX

/* The first packet of a datagram. The last three fields arrive as "untold": a parser that does not
 * know one leaves it alone. */
typedef struct quicvet_header {
  uint32_t version; /* 0 for a short header. */
  quicvet_bytes destination;
  quicvet_bytes source;
  uint32_t type;
  quicvet_bytes token; /* Of an Initial. */
  size_t packet_size;  /* Header and payload: where the next packet starts. */
} quicvet_header;

/* The version_information among a peer's transport parameters. It arrives zeroed. */
typedef struct quicvet_version_information {
  uint32_t present;
  uint32_t chosen;
  quicvet_versions available;
} quicvet_version_information;

/* What a server does with a datagram that belongs to no connection. */
enum {
  QUICVET_DROP = 0,
  QUICVET_ACCEPT = 1, /* It goes on to remove packet protection. */
  QUICVET_SEND_VERSION_NEGOTIATION = 2,
  QUICVET_SEND_RETRY = 3
};

/* The adapter's own type. A client spans the connection attempts of one negotiation. A server is a
 * listener and the connections that it accepts. */
typedef struct quicvet_endpoint quicvet_endpoint;

/* Both ends use the ALPN "quicvet" and the server name "localhost", and have no idle or handshake
 * timeout. Servers of one process share their ticket and token keys. */
typedef struct quicvet_config {
  uint32_t role;
  quicvet_versions versions; /* Most preferred first. A server's Acceptable Versions. */

  /* A client's. */
  uint32_t original_version;
  uint32_t cipher_suite;          /* The one TLS suite to offer (0x1301...), or 0 for any. */
  const quicvet_endpoint* resume; /* An earlier client: use its ticket and token if allowed. */
  uint32_t misuse_ticket;         /* Use that ticket even if it is of another version. */

  /* A server's. */
  quicvet_versions offered;
  quicvet_versions fully_deployed;
  uint32_t send_retry; /* To every client that brings no valid token. */

  /* Self-signed, ECDSA P-256, in DER; the same for the life of the process. A client trusts it. */
  quicvet_bytes certificate;
  quicvet_bytes private_key; /* PKCS #8. */

  /* To be called for each TLS secret with its key log label, such as "CLIENT_TRAFFIC_SECRET_0".
   * These two stay valid for the life of the endpoint. */
  void (*log_secret)(void* log, const char* label, quicvet_bytes secret);
  void* log;
} quicvet_config;

enum {
  QUICVET_OPEN = 0,           /* Waiting, in the handshake, or past it. */
  QUICVET_CLOSED = 1,         /* This end closed with error_code. */
  QUICVET_CLOSED_BY_PEER = 2, /* The peer closed with error_code. */
  QUICVET_GAVE_UP = 3         /* With no code, as after Version Negotiation. */
};

/* A server speaks of the connection that completed its handshake, or else of its newest. It arrives
 * zeroed. */
typedef struct quicvet_outcome {
  uint32_t state;
  uint32_t version; /* The Negotiated Version once the handshake is complete, also after a close. */
  uint64_t error_code;
} quicvet_outcome;

typedef struct quicvet_adapter {
  uint32_t interface_version; /* QUICVET_ADAPTER_INTERFACE */
  const char* name;
  const char* stack_version;
  quicvet_versions versions; /* All that the stack speaks. */
  uint32_t profile;
  uint32_t traits;

  /* Returns 1 if the header parses, 0 if not. The datagram has at least one byte. */
  int (*parse_header)(quicvet_bytes datagram, size_t short_id_size, quicvet_header* header);

  /* The writers answer a client's packet that had the given IDs. They return the size written, or
   * 0 if they decline. `random` stands for the stack's own random byte. */
  size_t (*write_version_negotiation)(quicvet_bytes client_destination, quicvet_bytes client_source,
                                      quicvet_versions offered, uint8_t random, uint8_t* out,
                                      size_t capacity);
  size_t (*write_retry)(uint32_t version, quicvet_bytes client_destination,
                        quicvet_bytes client_source, quicvet_bytes new_id, quicvet_bytes token,
                        uint8_t* out, size_t capacity);

  /* Reads the body of the TLS extension. Returns 0, or the transport error code. */
  uint64_t (*parse_transport_parameters)(uint32_t sender, quicvet_bytes parameters,
                                         quicvet_version_information* information);

  /* Of a server that accepts all of `versions`. The datagram has at least one byte. */
  uint32_t (*decide_first_datagram)(quicvet_bytes datagram);

  /* Endpoints need these six. `create` returns NULL if the stack cannot be so configured. */
  quicvet_endpoint* (*create)(const quicvet_config* config);
  void (*destroy)(quicvet_endpoint* endpoint);
  void (*receive)(quicvet_endpoint* endpoint, quicvet_bytes datagram);
  /* The next datagram to send, or 0 if there is none for now. */
  size_t (*take)(quicvet_endpoint* endpoint, uint8_t* out, size_t capacity);
  /* Moves the endpoint's clock on and runs the timers that are due. */
  void (*advance)(quicvet_endpoint* endpoint, uint64_t nanoseconds);
  void (*outcome)(quicvet_endpoint* endpoint, quicvet_outcome* outcome);

  /* Each returns 1 if it did so. send_data queues anything that elicits an acknowledgment, in a
   * 1-RTT packet or, for a resuming client, a 0-RTT packet. */
  int (*send_data)(quicvet_endpoint* endpoint);
  int (*update_keys)(quicvet_endpoint* endpoint);
} quicvet_adapter;

#if defined(__GNUC__)
__attribute__((visibility("default")))
#endif
const quicvet_adapter*
quicvet_get_adapter(void);

#ifdef __cplusplus
}
#endif

#endif
