/* A hash map with string keys and chained buckets, which grows, is searched and is emptied again. */
#include "bench.h"

typedef struct Entry {
  struct Entry *next;
  uint32_t hash, count;
  char key[];
} Entry;

typedef struct {
  Entry **buckets;
  uint32_t capacity, size;
} Map;

static uint32_t hash_of(const char *key) {
  uint32_t hash = 2166136261u;
  while (*key) hash = (hash ^ (uint8_t)*key++) * 16777619;
  return hash;
}

static Entry **find(Map *map, const char *key, uint32_t hash) {
  Entry **link = &map->buckets[hash % map->capacity];
  while (*link && ((*link)->hash != hash || strcmp((*link)->key, key))) link = &(*link)->next;
  return link;
}

static void grow(Map *map) {
  Map old = *map;
  map->capacity = 2 * old.capacity + 1;
  map->buckets = calloc(map->capacity, sizeof *map->buckets);
  for (uint32_t i = 0; i < old.capacity; i++)
    for (Entry *entry = old.buckets[i], *next; entry; entry = next) {
      Entry **bucket = &map->buckets[entry->hash % map->capacity];
      next = entry->next, entry->next = *bucket, *bucket = entry;
    }
  free(old.buckets);
}

static uint32_t count(Map *map, const char *key) {
  if (map->size >= map->capacity) grow(map);
  uint32_t hash = hash_of(key);
  Entry **link = find(map, key, hash);
  if (!*link) {
    *link = calloc(1, sizeof(Entry) + strlen(key) + 1);
    (*link)->hash = hash, strcpy((*link)->key, key), map->size++;
  }
  return ++(*link)->count;
}

static uint32_t take(Map *map, Entry **link) {
  Entry *entry = *link;
  if (!entry) return 0;
  uint32_t result = entry->count;
  *link = entry->next, free(entry), map->size--;
  return result;
}

int main(void) {
  static const char *const SYLLABLES[] = {"ka", "lo", "min", "ter", "u", "sha", "rix", "pe"};
  uint32_t checksum = 0;
  for (int round = 0; round < 20 * SCALE; round++) {
    Map map = {0};
    grow(&map);
    for (int i = 0; i < 50000; i++) {
      char key[24] = "";
      uint32_t bits = next_random();
      for (int left = 2 + bits % 4; left--;) strcat(key, SYLLABLES[(bits >>= 3) % 8]);
      checksum = checksum * 31 + (i % 5 ? count(&map, key) : take(&map, find(&map, key, hash_of(key))));
    }
    for (uint32_t i = 0; i < map.capacity; i++)
      while (map.buckets[i]) checksum += take(&map, &map.buckets[i]);
    free(map.buckets);
  }
  return report("hashmap", checksum);
}
