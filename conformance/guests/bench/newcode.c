/* A guest that keeps writing new loops, all over 8 MiB, and runs each until it is hot. It checks their
   results itself; the host only writes them. */
#include "bench.h"

enum { TERMS = 12, PASSES = 20000, SLOT_WORDS = 256, SLOTS = 1 << 14 };
enum { MOVEQ_0_D0 = 0x7000, MOVE_LONG_D1 = 0x223c, ADDI_D0 = 0x0680, SUBQ_1_D1 = 0x5381, BNE = 0x6600, RTS = 0x4e75 };

static uint16_t *emit_long(uint16_t *at, uint16_t opword, uint32_t value) {
  *at++ = opword, *at++ = value >> 16, *at++ = value;
  return at;
}

int main(void) {
  static uint16_t slots[SLOTS][SLOT_WORDS];
  uint32_t checksum = 0;
  for (int round = 0; round < 600 * SCALE; round++) {
    uint16_t *code = slots[round % SLOTS], *at = code;
    uint32_t sum = 0;
    *at++ = MOVEQ_0_D0;
    uint16_t *loop = at = emit_long(at, MOVE_LONG_D1, PASSES);
    for (int i = 0; i < TERMS; i++) {
      uint32_t term = next_random();
      at = emit_long(at, ADDI_D0, term), sum += term;
    }
    *at++ = SUBQ_1_D1;
    at[0] = BNE | (uint8_t)(2 * (loop - at - 1)), at[1] = RTS;
#ifdef __mcoldfire__
    __asm__ volatile("nop" ::: "memory");
    if (((uint32_t(*)(void))code)() != sum * PASSES) return 1;
#endif
    checksum = checksum * 31 + sum;
  }
  return report("newcode", checksum);
}
