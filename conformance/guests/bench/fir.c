/* A fractional FIR filter of MAC-with-load instructions. On the host, plain C stands for the EMAC. */
#include "bench.h"

enum { TAPS = 64, SAMPLES = 1024, AHEAD = 4 };

#ifdef __mcoldfire__
static void use_fractions(void) { __asm__ volatile("move.l #0x20,%macsr; move.l #0,%acc0"); }

/* Each MAC loads a later sample while it multiplies, so the last ones read past the taps. */
static inline int32_t filter(const int32_t *samples, const int32_t *taps) {
  int32_t result;
  __asm__ volatile("move.l (%1)+,%%d5\n"
                   "moveq #%c3,%0\n"
                   "1: movem.l (%2),%%d1-%%d4\n"
                   "mac.l %%d1,%%d5,(%1)+,%%d5,%%acc0\n"
                   "mac.l %%d2,%%d5,(%1)+,%%d5,%%acc0\n"
                   "mac.l %%d3,%%d5,(%1)+,%%d5,%%acc0\n"
                   "mac.l %%d4,%%d5,(%1)+,%%d5,%%acc0\n"
                   "lea 16(%2),%2\n"
                   "subq.l #1,%0\n"
                   "bne.s 1b\n"
                   "movclr.l %%acc0,%0"
                   : "=&d"(result), "+a"(samples), "+a"(taps)
                   : "i"(TAPS / 4)
                   : "d1", "d2", "d3", "d4", "d5", "cc", "memory");
  return result;
}
#else
static void use_fractions(void) {}

/* A product keeps its upper 40 bits, and the result is the sum without its lowest 8. */
static inline int32_t filter(const int32_t *samples, const int32_t *taps) {
  int64_t sum = 0;
  for (int i = 0; i < TAPS; i++) sum += (int64_t)samples[i] * taps[i] * 2 >> 24;
  return sum >> 8;
}
#endif

int main(void) {
  static int32_t taps[TAPS], samples[SAMPLES + TAPS + AHEAD];
  for (int i = 0; i < TAPS; i++) taps[i] = (int32_t)next_random() / TAPS;
  for (int i = 0; i < SAMPLES + TAPS; i++) samples[i] = next_random();
  use_fractions();
  uint32_t checksum = 0;
  for (int round = 0; round < 1000 * SCALE; round++) {
    for (int i = 0; i < SAMPLES; i++) checksum = checksum * 31 + filter(samples + i, taps);
    samples[round % SAMPLES] = checksum;
  }
  return report("fir", checksum);
}
