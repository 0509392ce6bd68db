/* Succeeds if the mutator makes a full-size long-header packet out of nothing. */
#include <quicvet/mutator.h>

int main(void) {
  quicvet_mutator* mutator = quicvet_mutator_new();
  uint8_t datagram[1500];
  int made = 0;
  for (uint64_t seed = 0; seed < 100 && !made; ++seed) {
    const size_t size = quicvet_mutator_mutate(mutator, datagram, 0, sizeof datagram, seed);
    made = size >= 1200 && datagram[0] >= 0x80;
  }
  quicvet_mutator_free(mutator);
  return made ? 0 : 1;
}
