// What the library promises about memory. This program replaces operator new to count its calls;
// libcrypto allocates with malloc, so only ours are counted.
#include <gtest/gtest.h>
#include <openssl/crypto.h>

#include <algorithm>
#include <cstdlib>
#include <new>

#include "lib/crypto/initial_reader.h"
#include "lib/crypto/retry.h"
#include "lib/wire/datagram.h"
#include "lib/wire/frames.h"
#include "lib/wire/tls_checks.h"
#include "props/rules/crypto/protection.h"

namespace {

std::size_t allocations = 0;

// What libcrypto has allocated. Nothing is given back before the program ends, so a search finds
// what a freed block still holds.
alignas(std::max_align_t) std::array<std::uint8_t, 8 << 20> libcrypto_heap;
std::size_t libcrypto_used = 0;

bool holds(quicvet::Bytes memory, quicvet::Bytes key) {
  return memmem(memory.data(), memory.size(), key.data(), key.size()) != nullptr;
}

bool libcrypto_holds(quicvet::Bytes key) {
  return holds(quicvet::Bytes(libcrypto_heap).first(libcrypto_used), key);
}

void* watched_malloc(std::size_t size, const char* /*file*/, int /*line*/) {
  const std::size_t start = libcrypto_used;
  libcrypto_used += (size / alignof(std::max_align_t) + 1) * alignof(std::max_align_t);
  return libcrypto_used < libcrypto_heap.size() ? &libcrypto_heap[start] : nullptr;
}

void watched_free(void* /*block*/, const char* /*file*/, int /*line*/) {}

// A block that grows takes along whatever follows it, which is no matter.
void* watched_realloc(void* block, std::size_t size, const char* file, int line) {
  void* const moved = watched_malloc(size, file, line);
  if (block != nullptr && moved != nullptr) std::memmove(moved, block, size);
  return moved;
}

const bool kLibcryptoIsWatched =
    CRYPTO_set_mem_functions(watched_malloc, watched_realloc, watched_free) == 1;

}  // namespace

void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  ++allocations;
  return std::malloc(std::max<std::size_t>(size, 1));
}
void* operator new(std::size_t size) {
  void* const block = operator new(size, std::nothrow);
  if (block == nullptr) throw std::bad_alloc();
  return block;
}
void operator delete(void* block) noexcept { std::free(block); }
void operator delete(void* block, std::size_t /*size*/) noexcept { std::free(block); }

namespace quicvet {
namespace {

template <typename Work>
std::size_t allocations_in(const Work& work) {
  const std::size_t before = allocations;
  work();
  return allocations - before;
}

crypto::KeyMaterial keys_of(crypto::Suite suite) {
  return crypto::derive_keys(known_versions()[0], suite,
                             crypto::Secret::from(Buffer(secret_size(suite), 0x5c)).value());
}

TEST(Allocation, IsCounted) {
  EXPECT_EQ(allocations_in([] { const StoredConnectionId id({known_versions()[0].initial_salt}); }),
            1U);
}

TEST(Allocation, NoneFromADatagramToVersionInformation) {
  // One CRYPTO frame: a ClientHello with ALPN h3, and version_information that chooses v1.
  const Buffer payload =
      from_hex("06004046010000420303" + std::string(64, '7') +
               "0000021301010000170010000500030268330039000a11080000000100000001")
          .value();
  const Buffer datagram = rules::PacketCase{.payload = payload}.sealed();
  const VersionSpec& spec = known_versions()[0];
  crypto::PacketKeys keys(crypto::initial_keys(spec, {}, Role::client));
  Buffer scratch(datagram.size());
  Version chosen;
  EXPECT_EQ(
      allocations_in([&] {
        const wire::Packet packet = wire::DatagramReader(datagram).next().value();
        wire::Reader frames(crypto::open(keys, packet, std::nullopt, scratch).value().payload);
        wire::Reader stream(std::get<wire::CryptoFrame>(wire::parse_frame(frames).value()).data);
        const auto hello = wire::parse_client_hello(wire::next_message(stream).value().body);
        const auto content = wire::check_client_hello(hello.value(), spec);
        chosen =
            content.value().parameters.version_information(Profile::rfc9368).value().value().chosen;
      }),
      0U);
  EXPECT_EQ(chosen, kVersion1);
}

TEST(Allocation, NoneInSealingOrOpeningWithAnySuite) {
  const Buffer payload(1200, 1);
  Buffer sealed(1221);
  Buffer scratch(sealed.size());
  for (const crypto::Suite suite : crypto::kSuites) {
    crypto::PacketKeys keys(keys_of(suite));
    const auto opens = [&] {
      return crypto::open(keys, wire::parse_packet(sealed).value(), std::nullopt, scratch)
          .has_value();
    };
    std::array<bool, 3> outcomes{};
    EXPECT_EQ(allocations_in([&] {
                wire::Writer writer = wire::Writer::into(sealed);
                outcomes[0] =
                    crypto::seal(keys, {.type = PacketType::one_rtt}, payload, writer).has_value();
                outcomes[1] = opens();
                sealed.back() ^= 1;
                outcomes[2] = opens();
              }),
              0U);
    EXPECT_EQ(outcomes, (std::array{true, true, false}));
  }
}

TEST(Allocation, NoneForTheInitialKeysOfAVersionSeenBefore) {
  crypto::InitialReader reader(Role::client, {});
  const auto use_every_version = [&] {
    for (const VersionSpec& spec : known_versions()) reader.keys_for(spec);
  };
  use_every_version();
  const std::size_t used_before = libcrypto_used;
  EXPECT_EQ(allocations_in(use_every_version), 0U);
  EXPECT_EQ(libcrypto_used, used_before);
}

// Builds a `Holder` of the keys in memory of ours, and looks there for `part` before and after.
template <typename Holder>
void expect_wiped(const crypto::KeyMaterial& keys, const crypto::Secret& part) {
  alignas(Holder) static std::array<std::uint8_t, sizeof(Holder)> memory;
  Holder* const holder = new (memory.data()) Holder(keys);
  ASSERT_TRUE(holds(memory, part.bytes()));
  holder->~Holder();
  EXPECT_FALSE(holds(memory, part.bytes()));
}

TEST(Wiping, DroppedKeysLeaveNothingInTheirObjects) {
  for (const crypto::Suite suite : crypto::kSuites) {
    const crypto::KeyMaterial keys = keys_of(suite);
    for (const crypto::Secret* part : {&keys.key, &keys.iv, &keys.header_key})
      expect_wiped<crypto::KeyMaterial>(keys, *part);
    for (const crypto::Secret* part : {&keys.key, &keys.iv})
      expect_wiped<crypto::PacketKeys>(keys, *part);
  }
}

TEST(Wiping, ABlockThatIsFreedUnwipedIsFound) {
  ASSERT_TRUE(kLibcryptoIsWatched);
  const Buffer marker(16, 0x77);
  OPENSSL_free(OPENSSL_memdup(marker.data(), marker.size()));
  EXPECT_TRUE(libcrypto_holds(marker));
}

TEST(Wiping, DroppedKeysLeaveNothingInLibcrypto) {
  for (const crypto::Suite suite : crypto::kSuites) {
    const crypto::KeyMaterial keys = keys_of(suite);
    { const crypto::PacketKeys dropped(keys); }
    EXPECT_FALSE(libcrypto_holds(keys.key.bytes()));
    EXPECT_FALSE(libcrypto_holds(keys.header_key.bytes()));
  }
}

TEST(Wiping, DerivingLeavesNoSecretInLibcrypto) {
  for (const crypto::Suite suite : crypto::kSuites) {
    const crypto::Secret secret = crypto::Secret::from(Buffer(secret_size(suite), 0x3d)).value();
    crypto::derive_keys(known_versions()[0], suite, secret);
    EXPECT_FALSE(libcrypto_holds(secret.bytes()));
    const crypto::Secret next = crypto::next_secret(known_versions()[0], suite, secret);
    EXPECT_FALSE(libcrypto_holds(secret.bytes()));
    EXPECT_FALSE(libcrypto_holds(next.bytes()));
  }
}

}  // namespace
}  // namespace quicvet
