/* A timer interrupt every 4,000 cycles under a sieve and a CRC. The checksum does not depend on how many come. */
#include "bench.h"

#ifdef __mcoldfire__
#define PIT_PCSR (*(volatile uint16_t *)0xfc080000)
#define PIT_PMR (*(volatile uint16_t *)0xfc080002)
#define INTC_CIMR (*(volatile uint8_t *)0xfc04801d)
#define INTC_ICR ((volatile uint8_t *)0xfc048040)
enum { EN = 1, RLD = 2, PIF = 4, PIE = 8, OVW = 16, PIT_SOURCE = 4, FIRST_VECTOR = 64 };
static volatile uint32_t ticks;

__attribute__((interrupt_handler)) static void tick(void) { PIT_PCSR = EN | RLD | PIF | PIE | OVW, ticks++; }

static void start_timer(void) {
  ((void (*volatile *)(void))0x40000000)[FIRST_VECTOR + PIT_SOURCE] = tick;
  INTC_ICR[PIT_SOURCE] = 4, INTC_CIMR = PIT_SOURCE;
  PIT_PCSR = OVW;
  PIT_PMR = 1999; /* The timer counts at half the core's clock. */
  PIT_PCSR = EN | RLD | PIE | OVW;
  __asm__ volatile("move.w #0x2000,%%sr" ::: "memory", "cc");
}

static int stop_timer(void) {
  __asm__ volatile("move.w #0x2700,%%sr" ::: "memory", "cc");
  PIT_PCSR = 0;
  return ticks > 0;
}
#else
static void start_timer(void) {}
static int stop_timer(void) { return 1; }
#endif

int main(void) {
  static uint8_t composite[1 << 16];
  static uint32_t table[256];
  for (uint32_t i = 0; i < 256; i++) {
    table[i] = i;
    for (int bit = 0; bit < 8; bit++) table[i] = table[i] >> 1 ^ (table[i] & 1 ? 0xedb88320 : 0);
  }
  uint32_t checksum = 0;
  start_timer();
  for (int round = 0; round < 400 * SCALE; round++) {
    memset(composite, 0, sizeof composite);
    for (uint32_t prime = 2; prime * prime < sizeof composite; prime++)
      if (!composite[prime])
        for (uint32_t i = prime * prime; i < sizeof composite; i += prime) composite[i] = prime + round | 1;
    for (uint32_t i = 0; i < sizeof composite; i++) checksum = table[(checksum ^ composite[i]) & 255] ^ checksum >> 8;
  }
  return stop_timer() ? report("interrupts", checksum) : 1;
}
