/* Mutates QUIC datagrams through their encryption: it opens the packets that it has keys for,
 * changes them and seals them again. Input and output are UDP payloads. */
#ifndef QUICVET_MUTATOR_H
#define QUICVET_MUTATOR_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Serves one thread at a time. What it makes depends on its arguments and its keys, never on the
 * datagrams that it mutated before. */
typedef struct quicvet_mutator quicvet_mutator;

/* NULL if there is no memory. A new mutator opens every Initial whose keys follow from its own
 * header, such as a client's first. */
quicvet_mutator* quicvet_mutator_new(void);
/* Wipes the secrets. Takes NULL too. */
void quicvet_mutator_free(quicvet_mutator* mutator);

/* Changes the `size` bytes at `data`, which has room for `max_size`, and gives the new size: 1 to
 * `max_size`, even if `size` is more. Gives 0 if `max_size` is 0, or memory or libcrypto fails. */
size_t quicvet_mutator_mutate(quicvet_mutator* mutator, uint8_t* data, size_t size, size_t max_size,
                              uint64_t seed);

/* The same for a mix of two datagrams, written to `out`, which may be one of them. */
size_t quicvet_mutator_crossover(quicvet_mutator* mutator, const uint8_t* first, size_t first_size,
                                 const uint8_t* second, size_t second_size, uint8_t* out,
                                 size_t max_size, uint64_t seed);

/* Hands the mutation of unstructured plaintext to the engine, which knows its dictionary and the
 * target's comparisons. LLVMFuzzerMutate fits. Results then depend on the engine's state too. */
typedef size_t (*quicvet_byte_mutator)(uint8_t* data, size_t size, size_t max_size);
void quicvet_mutator_set_byte_mutator(quicvet_mutator* mutator, quicvet_byte_mutator mutate);

/* The functions below give 0, or -1 with the cause in quicvet_mutator_error(). A mutator holds at
 * most 4,096 connection IDs and 4,096 secrets. */

/* The Destination Connection ID of a client's first Initial, or of its first after a Retry: 0 to 20
 * bytes. It opens both ends' Initials in that connection, and Retry packets are tagged for it. */
int quicvet_mutator_add_original_dcid(quicvet_mutator* mutator, const uint8_t* id, size_t size);

/* Adds that ID from each file in `folder` that starts with such an Initial. Fails if none does. */
int quicvet_mutator_add_seed_folder(quicvet_mutator* mutator, const char* folder);

enum { QUICVET_SECRET_0RTT = 1, QUICVET_SECRET_HANDSHAKE = 2, QUICVET_SECRET_1RTT = 3 };

/* A TLS traffic secret of either end, 32 or 48 bytes, for one of the three levels above. The
 * cipher suite, the version and up to three key updates are found by trial. */
int quicvet_mutator_add_secret(quicvet_mutator* mutator, int level, const uint8_t* secret,
                               size_t size);

/* Adds the traffic secrets of a file in the SSLKEYLOGFILE format. Fails if it holds none. */
int quicvet_mutator_add_key_log(quicvet_mutator* mutator, const char* path);

/* Adds what these name, where they are set: QUICVET_MUTATOR_DCIDS (hex, with commas between),
 * QUICVET_MUTATOR_SEEDS (a folder) and QUICVET_MUTATOR_KEYLOG (a file). */
int quicvet_mutator_read_environment(quicvet_mutator* mutator);

/* Why the last call that failed did so; "" before any has. Valid until the next call. */
const char* quicvet_mutator_error(const quicvet_mutator* mutator);

#ifdef __cplusplus
}
#endif

#endif
