/* Searches: queens by backtracking, and shortest paths over a grid with a binary heap. */
#include "bench.h"

enum { QUEENS = 9, SIDE = 128, CELLS = SIDE * SIDE };

static int is_safe(const int *columns, int row, int column) {
  for (int other = 0; other < row; other++)
    if (columns[other] == column || abs(columns[other] - column) == row - other) return 0;
  return 1;
}

static uint32_t place_queens(int *columns, int row, int size) {
  if (row == size) return 1;
  uint32_t solutions = 0;
  for (int column = 0; column < size; column++)
    if (is_safe(columns, row, column)) columns[row] = column, solutions += place_queens(columns, row + 1, size);
  return solutions;
}

typedef struct {
  uint32_t distance;
  int cell;
} Step;
static Step heap[4 * CELLS];
static int heap_size;

static void push(Step step) {
  int at = heap_size++;
  for (; at && heap[(at - 1) / 2].distance > step.distance; at = (at - 1) / 2) heap[at] = heap[(at - 1) / 2];
  heap[at] = step;
}

static Step pop(void) {
  Step nearest = heap[0], last = heap[--heap_size];
  int at = 0;
  for (int child; (child = 2 * at + 1) < heap_size; at = child) {
    if (child + 1 < heap_size && heap[child + 1].distance < heap[child].distance) child++;
    if (heap[child].distance >= last.distance) break;
    heap[at] = heap[child];
  }
  heap[at] = last;
  return nearest;
}

static uint32_t sum_of_distances(const uint8_t *costs, int start) {
  static const int8_t MOVES[4][2] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};
  static uint32_t distances[CELLS];
  uint32_t sum = 0;
  memset(distances, 0xff, sizeof distances);
  push((Step){distances[start] = 0, start});
  while (heap_size) {
    Step step = pop();
    if (step.distance > distances[step.cell]) continue;
    sum += step.distance;
    for (int move = 0; move < 4; move++) {
      unsigned x = step.cell % SIDE + MOVES[move][0], y = step.cell / SIDE + MOVES[move][1], cell = y * SIDE + x;
      if (x < SIDE && y < SIDE && step.distance + costs[cell] < distances[cell])
        push((Step){distances[cell] = step.distance + costs[cell], cell});
    }
  }
  return sum;
}

int main(void) {
  static uint8_t costs[CELLS];
  int columns[QUEENS];
  for (int i = 0; i < CELLS; i++) costs[i] = 1 + next_random() % 99;
  uint32_t checksum = 0;
  for (int round = 0; round < 100 * SCALE; round++) {
    checksum = checksum * 31 + place_queens(columns, 0, QUEENS - round % 2);
    checksum += sum_of_distances(costs, next_random() % CELLS);
  }
  return report("search", checksum);
}
