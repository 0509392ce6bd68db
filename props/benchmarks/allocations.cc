// Counts what C++ allocates. libcrypto and GnuTLS use malloc, so theirs are not counted.
#include <new>

#include "props/benchmarks/support.h"

namespace {
std::size_t allocation_count = 0;
}  // namespace

std::size_t quicvet::speed::allocations() { return allocation_count; }

void* operator new(std::size_t size) {
  ++allocation_count;
  if (void* block = std::malloc(size)) return block;
  throw std::bad_alloc();
}

void operator delete(void* block) noexcept { std::free(block); }
void operator delete(void* block, std::size_t /*size*/) noexcept { std::free(block); }
