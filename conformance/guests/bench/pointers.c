/* Function pointers: expression trees whose nodes each have a method, and a chain of filters picked from a table. */
#include "bench.h"

typedef struct Node Node;
typedef uint32_t Method(const Node *node, uint32_t x);
struct Node {
  Method *evaluate;
  const Node *left, *right;
  uint32_t value;
};

#define LEFT node->left->evaluate(node->left, x)
#define RIGHT node->right->evaluate(node->right, x)
static uint32_t constant(const Node *node, uint32_t x) { return node->value; }
static uint32_t variable(const Node *node, uint32_t x) { return x; }
static uint32_t sum(const Node *node, uint32_t x) { return LEFT + RIGHT; }
static uint32_t difference(const Node *node, uint32_t x) { return LEFT - RIGHT; }
static uint32_t product(const Node *node, uint32_t x) { return LEFT * (RIGHT | 1); }
static uint32_t toggle(const Node *node, uint32_t x) { return LEFT ^ RIGHT >> 3; }
static uint32_t choice(const Node *node, uint32_t x) { return x & node->value & 0x30 ? LEFT : RIGHT; }
static Method *const BRANCHES[] = {sum, difference, product, toggle, choice};

static uint32_t rotate(uint32_t x) { return x << 5 | x >> 27; }
static uint32_t fold(uint32_t x) { return x ^ x >> 15; }
static uint32_t scale(uint32_t x) { return x * 2654435761u; }
static uint32_t offset(uint32_t x) { return x + 0x9e3779b9; }
static uint32_t (*const FILTERS[])(uint32_t) = {rotate, fold, scale, offset};

static const Node *grow(int depth) {
  Node *node = malloc(sizeof *node);
  node->value = next_random();
  node->evaluate = depth ? BRANCHES[node->value % 5] : node->value & 1 ? constant : variable;
  if (depth) node->left = grow(depth - 1), node->right = grow(depth - 1);
  return node;
}

int main(void) {
  enum { TREES = 16, CHAIN = 32 };
  const Node *trees[TREES];
  uint32_t (*chain[CHAIN])(uint32_t), checksum = 0;
  for (int i = 0; i < TREES; i++) trees[i] = grow(6);
  for (int i = 0; i < CHAIN; i++) chain[i] = FILTERS[next_random() % 4];
  for (int round = 0; round < 200000 * SCALE; round++) {
    const Node *tree = trees[round / 64 % TREES];
    checksum += tree->evaluate(tree, round);
    for (int i = 0; i < CHAIN; i++) checksum = chain[i](checksum);
  }
  return report("pointers", checksum);
}
