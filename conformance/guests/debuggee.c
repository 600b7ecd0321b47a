/* A program to debug. One round among millions writes past the end of `table`, long after the JIT has taken over. */
#include <stdio.h>

#ifndef ROUNDS
#define ROUNDS 30000000
#endif
#define BAD_ROUND 20000003

struct {
  int table[8];
  int guard;
} memory = {.guard = 1234};
volatile int status = 3;
volatile int spins;

__attribute__((noipa)) void put(int index, int value) {
  memory.table[index] = value; /* the write */
}

__attribute__((noipa)) void churn(void) {
  for (int round = 0; round < ROUNDS; round++)
    put(round == BAD_ROUND ? 8 : round & 7, round);
}

__attribute__((noipa)) int depth(int n) {
  volatile char room[40];
  room[n] = n;
  return n == 0 ? 0 : depth(n - 1) + room[n];
}

__attribute__((noipa)) void unused(void) {
  status = 9; /* never runs */
}

int main(void) {
  int sum = depth(4);
  printf("sum %d\n", sum);
  fflush(stdout);
  while (spins)
    ;
  churn();
  printf("guard %d\n", memory.guard); /* the damage shows */
  return status;
}
