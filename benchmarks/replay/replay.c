/* Plays an iCNF file from standard input to any IPASIR solver, and prints the answers' counts and
 * the seconds taken. It reads the whole file first, and one value of each model.
 *
 *   cc -O2 -Ibin benchmarks/replay/replay.c bin/libpsat.a -pthread -o replay */

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "ipasir.h"

#define QUERY INT32_MIN

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

int main(void) {
  int32_t *words = NULL;
  size_t count = 0, room = 0, models = 0, refutations = 0;
  char word[32];
  if (scanf("p inccnf%1[\n]", word) != 1) return fputs("expected iCNF\n", stderr), 1;
  while (scanf("%31s", word) == 1) {
    if (count == room && (words = realloc(words, (room = 2 * room + 1) * sizeof *words)) == NULL) return 1;
    words[count++] = word[0] == 'a' ? QUERY : atoi(word);
  }

  double start = now();
  void *solver = ipasir_init();
  for (size_t at = 0; at < count; at++) {
    if (words[at] != QUERY) {
      ipasir_add(solver, words[at]);
      continue;
    }
    while (++at < count && words[at] != 0) ipasir_assume(solver, words[at]);
    int answer = ipasir_solve(solver);
    models += answer == 10 && ipasir_val(solver, 1) != 0;
    refutations += answer == 20;
  }
  printf("%s: %zu satisfiable, %zu not, %.2f s\n", ipasir_signature(), models, refutations, now() - start);
  return 0;
}
