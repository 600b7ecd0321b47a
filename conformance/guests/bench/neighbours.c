/* Variables stored right beside hot code, as assembly programs and small firmware keep them. */
#include "bench.h"

#ifdef __mcoldfire__
/* GCC emits this first, so collatz_steps follows it directly. */
__asm__(".text; .balign 4; histogram: .space 32; total: .long 0");
extern volatile uint32_t histogram[8], total;
#else
static volatile uint32_t histogram[8], total;
#endif

__attribute__((noinline)) static uint32_t collatz_steps(uint32_t n) {
  uint32_t steps = 0;
  for (; n > 1 && steps < 200; steps++) n = n & 1 ? 3 * n + 1 : n / 2;
  total = total * 31 + steps;
  return steps;
}

int main(void) {
  for (uint32_t n = 1; n < 500000 * SCALE; n++) histogram[collatz_steps(n) % 8]++;
  uint32_t checksum = total;
  for (int i = 0; i < 8; i++) checksum = checksum * 31 + histogram[i];
  return report("neighbours", checksum);
}
