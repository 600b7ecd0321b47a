/* A large program with a flat profile: a log is written, matched, parsed and indexed, all through the C library's
   regular expressions, formatted input and output, number conversion, calendar and search trees. */
#define _GNU_SOURCE
#include "bench.h"
#include <ctype.h>
#include <sys/types.h>

#include <regex.h>
#include <search.h>
#include <time.h>

enum { LINES = 100, FIELDS = 5 };
static const char *const METHODS[] = {"GET", "PUT", "POST", "DELETE"};
static const char *const FOLDERS[] = {"images", "Docs", "api/v2", "static/css", "users", "Search"};
static const char *const PATTERNS[] = {"^([0-9]+)-([0-9]{2})", "(PUT|POST) /([a-z]+)", "\\.(png|css) ",
                                       "id=([[:xdigit:]]{2,6})"};
enum { PATTERN_COUNT = sizeof PATTERNS / sizeof *PATTERNS };
static uint32_t checksum;

static void mix(uint32_t value) { checksum = checksum * 31 + value; }
static void mix_text(const char *text) { mix(strlen(text)), mix(text[0]), mix(strcspn(text, "5e")); }
static int by_name(const void *a, const void *b) { return strcasecmp(a, b); }
static int by_value(const void *a, const void *b) { return (*(double *)a > *(double *)b) - (*(double *)a < *(double *)b); }
static void visit(const void *node, VISIT order, int depth) {
  if (order == postorder || order == leaf) mix_text(*(char **)node);
}

static void write_line(char *line, size_t size) {
  time_t moment = next_random() % 2000000000;
  unsigned kind = next_random(), id = next_random() >> 8, micros = next_random() % 1000000;
  struct tm date;
  size_t at = strftime(line, size, "%Y-%m-%dT%H:%M:%S/%a/%b/%j", gmtime_r(&moment, &date));
  snprintf(line + at, size - at, " %s /%s/%u.%s id=%x %.4f", METHODS[kind % 4], FOLDERS[kind / 4 % 6], kind / 24 % 50,
           kind >> 31 ? "png" : "html", id, micros / 64.0);
}

static double read_line(char *line, void **paths) {
  char *fields[FIELDS], *rest, text[64];
  for (int i = 0; i < FIELDS; i++) fields[i] = strtok_r(i ? NULL : line, " ", &rest);
  struct tm date = {0};
  mix(sscanf(fields[0], "%d-%d-%dT%d:%d:%d/%3[A-Za-z]", &date.tm_year, &date.tm_mon, &date.tm_mday, &date.tm_hour,
             &date.tm_min, &date.tm_sec, text));
  date.tm_year -= 1900, date.tm_mon--;
  mix(mktime(&date)), mix(date.tm_wday), mix_text(text);
  mix(strtoul(strchr(fields[3], '=') + 1, NULL, 16));
  mix(strstr(fields[2], "/css") != NULL), mix_text(strrchr(fields[2], '.'));
  char *path = strdup(fields[2]);
  for (char *letter = path; *letter; letter++) *letter = toupper((unsigned char)*letter);
  if (*(char **)tsearch(path, paths, by_name) != path) free(path);
  return strtod(fields[4], NULL);
}

int main(void) {
  setenv("TZ", "UTC0", 1);
  for (int round = 0; round < 70 * SCALE; round++) {
    regex_t patterns[PATTERN_COUNT];
    double times[LINES];
    char line[128];
    void *paths = NULL;
    for (int i = 0; i < PATTERN_COUNT; i++)
      if (regcomp(&patterns[i], PATTERNS[i], REG_EXTENDED)) return 1;
    for (int i = 0; i < LINES; i++) {
      regmatch_t match[3];
      write_line(line, sizeof line);
      if (!regexec(&patterns[i % PATTERN_COUNT], line, 3, match, 0)) mix(match[1].rm_so), mix(match[1].rm_eo);
      times[i] = read_line(line, &paths);
    }
    qsort(times, LINES, sizeof *times, by_value);
    for (int i = 0; i < LINES; i += 10) snprintf(line, sizeof line, "%12.9e %-9.12g", times[i], times[i]), mix_text(line);
    twalk(paths, visit);
    tdestroy(paths, free);
    for (int i = 0; i < PATTERN_COUNT; i++) regfree(&patterns[i]);
  }
  return report("flat", checksum);
}
