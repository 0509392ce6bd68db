// The C interface. No exception crosses it.
#include <quicvet/mutator.h>

#include <algorithm>
#include <cstdio>
#include <stdexcept>

#include "fuzz/mutator/key_sources.h"
#include "fuzz/mutator/mutate.h"

struct quicvet_mutator {
  quicvet::mutator::Keyring keyring;
  quicvet_byte_mutator byte_mutator = nullptr;
  std::array<char, 1024> error{};
};

namespace quicvet::mutator {
namespace {

template <typename Work>
int status_of(quicvet_mutator* mutator, const Work& work) {
  try {
    work();
    return 0;
  } catch (const std::exception& failure) {
    std::snprintf(mutator->error.data(), mutator->error.size(), "%s", failure.what());
    return -1;
  }
}

std::size_t mutate_into(quicvet_mutator* mutator, Bytes datagram, std::optional<Bytes> donor,
                        MutableBytes out, std::uint64_t seed) {
  if (out.empty()) return 0;
  std::size_t size = 0;
  status_of(mutator, [&] {
    Generator gen(seed, mutator->byte_mutator);
    const Bytes result = mutate(datagram, donor, out.size(), mutator->keyring, gen);
    std::memmove(out.data(), result.data(), result.size());
    size = result.size();
  });
  return size;
}

PacketType packet_type_at(int level) {
  switch (level) {
    case QUICVET_SECRET_0RTT: return PacketType::zero_rtt;
    case QUICVET_SECRET_HANDSHAKE: return PacketType::handshake;
    case QUICVET_SECRET_1RTT: return PacketType::one_rtt;
    default: throw std::invalid_argument("there is no level " + std::to_string(level));
  }
}

}  // namespace
}  // namespace quicvet::mutator

namespace internal = quicvet::mutator;

quicvet_mutator* quicvet_mutator_new() { return new (std::nothrow) quicvet_mutator; }

void quicvet_mutator_free(quicvet_mutator* mutator) { delete mutator; }

size_t quicvet_mutator_mutate(quicvet_mutator* mutator, uint8_t* data, size_t size, size_t max_size,
                              uint64_t seed) {
  return internal::mutate_into(mutator, {data, size}, std::nullopt, {data, max_size}, seed);
}

size_t quicvet_mutator_crossover(quicvet_mutator* mutator, const uint8_t* first, size_t first_size,
                                 const uint8_t* second, size_t second_size, uint8_t* out,
                                 size_t max_size, uint64_t seed) {
  return internal::mutate_into(mutator, {first, first_size}, quicvet::Bytes(second, second_size),
                               {out, max_size}, seed);
}

void quicvet_mutator_set_byte_mutator(quicvet_mutator* mutator, quicvet_byte_mutator mutate) {
  mutator->byte_mutator = mutate;
}

int quicvet_mutator_add_original_dcid(quicvet_mutator* mutator, const uint8_t* id, size_t size) {
  return internal::status_of(mutator, [&] { mutator->keyring.add_original_dcid({id, size}); });
}

int quicvet_mutator_add_seed_folder(quicvet_mutator* mutator, const char* folder) {
  return internal::status_of(mutator, [&] { internal::add_seed_folder(mutator->keyring, folder); });
}

int quicvet_mutator_add_secret(quicvet_mutator* mutator, int level, const uint8_t* secret,
                               size_t size) {
  return internal::status_of(mutator, [&] {
    mutator->keyring.add_secret(internal::packet_type_at(level), {secret, size});
  });
}

int quicvet_mutator_add_key_log(quicvet_mutator* mutator, const char* path) {
  return internal::status_of(mutator, [&] { internal::add_key_log(mutator->keyring, path); });
}

int quicvet_mutator_read_environment(quicvet_mutator* mutator) {
  return internal::status_of(mutator, [&] { internal::add_from_environment(mutator->keyring); });
}

const char* quicvet_mutator_error(const quicvet_mutator* mutator) { return mutator->error.data(); }
