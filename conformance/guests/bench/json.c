/* A recursive parser that builds a tree from a JSON document, and a walk that sums and frees the tree. */
#include "bench.h"
#include <ctype.h>

typedef struct Value {
  enum { LITERAL, NUMBER, STRING, ARRAY, OBJECT } kind;
  int32_t number;
  char *name, *text;
  struct Value *first, *next;
} Value;

static char document[1 << 20], *at;

static void write_string(void) {
  *at++ = '"';
  for (int left = 2 + next_random() % 12; left--;)
    if (next_random() % 16) *at++ = 'a' + next_random() % 26;
    else *at++ = '\\', *at++ = 'n';
  *at++ = '"';
}

static void write_value(int depth) {
  static const char *const LITERALS[] = {"true", "false", "null"};
  int kind = depth > 2 ? ARRAY + next_random() % 2 : next_random() % (depth ? 5 : 3);
  if (kind == LITERAL) at += sprintf(at, "%s", LITERALS[next_random() % 3]);
  else if (kind == NUMBER) at += sprintf(at, "%d", (int)(next_random() % 200000) - 100000);
  else if (kind == STRING) write_string();
  else {
    *at++ = kind == ARRAY ? '[' : '{';
    for (int left = 3 + next_random() % 4; left--;) {
      if (kind == OBJECT) write_string(), *at++ = ':', *at++ = ' ';
      write_value(depth - 1);
      if (left) at += sprintf(at, ",\n%*s", depth, "");
    }
    *at++ = kind == ARRAY ? ']' : '}';
  }
}

static int accept(char wanted) {
  while (isspace((unsigned char)*at)) at++;
  return *at == wanted && at++;
}

static char *parse_string(void) {
  char text[32], *end = text;
  for (; *at != '"'; at++) *end++ = *at != '\\' ? *at : *++at == 'n' ? '\n' : *at;
  at++, *end++ = 0;
  return memcpy(malloc(end - text), text, end - text);
}

static Value *parse_value(void) {
  Value *value = calloc(1, sizeof *value), **link = &value->first;
  if (accept('"')) value->kind = STRING, value->text = parse_string();
  else if (accept('[') || accept('{')) {
    value->kind = at[-1] == '[' ? ARRAY : OBJECT;
    do {
      char *name = value->kind == OBJECT && accept('"') ? parse_string() : NULL;
      if (name && !accept(':')) exit(1);
      *link = parse_value(), (*link)->name = name, link = &(*link)->next;
    } while (accept(','));
    if (!accept(value->kind == ARRAY ? ']' : '}')) exit(1);
  } else if (isalpha((unsigned char)*at)) {
    value->number = !strncmp(at, "true", 4);
    at += *at == 'f' ? 5 : 4;
  } else value->kind = NUMBER, value->number = strtol(at, &at, 10);
  return value;
}

static uint32_t consume_text(char *text, uint32_t sum) {
  for (const char *letter = text; letter && *letter; letter++) sum = sum * 33 + *letter;
  free(text);
  return sum;
}

static uint32_t consume(Value *value, uint32_t sum) {
  sum = consume_text(value->text, consume_text(value->name, sum * 31 + value->kind + value->number));
  for (Value *child = value->first, *next; child; child = next) next = child->next, sum = consume(child, sum);
  free(value);
  return sum;
}

int main(void) {
  at = document;
  write_value(6);
  uint32_t checksum = 0;
  for (int round = 0; round < 250 * SCALE; round++) at = document, checksum = consume(parse_value(), checksum);
  return report("json", checksum);
}
