/* What the C and the Go side of a solver share. */

#ifndef PSAT_BRIDGE_H
#define PSAT_BRIDGE_H

#include <stddef.h>
#include <stdint.h>

#define PSAT_RELEASE "0.1.0"
#define MAX_VARIABLE ((1 << 30) - 1)

struct buffer {
  void *items;
  size_t count, room;
};

struct solver {
  /* The Go side's handle, which is 0 until the first solve. */
  uintptr_t handle;
  int threads;
  /* Literals: the clauses since the last solve, each ending in 0; the assumptions; those that failed, sorted. */
  struct buffer clauses, assumptions, failed;
  /* 64-bit words, with a bit for each variable. */
  struct buffer model;
  /* The last answer, until an add or assume. */
  int answer;
  int solving;

  void *terminate_data, *learn_data;
  int (*terminate)(void *);
  void (*learn)(void *, int32_t *);
  int learn_length;
};

/* Gives a buffer so many items of a size, and returns them. */
void *psat_resize(struct buffer *buffer, size_t count, size_t size);
void psat_fail(const char *cause);
int psat_terminate(struct solver *solver);
void psat_learn(struct solver *solver, int32_t *clause);

#endif
