/* A driver that waits, with a time-out, for a byte that never comes to the second UART. */
#include "bench.h"

#ifdef __mcoldfire__
#define UART_USR (*(volatile uint8_t *)0xfc064004)
#else
static volatile uint8_t UART_USR;
#endif
enum { RXRDY = 1 };

__attribute__((noinline)) static uint32_t wait_for_byte(uint32_t patience) {
  uint32_t polls = 0;
  while (polls < patience && !(UART_USR & RXRDY)) polls++;
  return polls;
}

int main(void) {
  uint32_t checksum = 0;
  for (int round = 0; round < 8000 * SCALE; round++) checksum = checksum * 31 + wait_for_byte(500 + next_random() % 1000);
  return report("polling", checksum);
}
