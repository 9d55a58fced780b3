/* What the C and the Go side of a solver share. */

#ifndef PSAT_BRIDGE_H
#define PSAT_BRIDGE_H

#include <stddef.h>
#include <stdint.h>

#include "ipasir-up.h"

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

  /* reconnect says that the propagator has changed since the last solve. */
  ipasir_propagator propagator;
  void *propagator_data;
  int connected, reconnect;
  /* The observed variables, and the literals on their way to or from a callback. */
  struct buffer observed, passed;
};

enum clause_kind { NO_CLAUSE, FORGETTABLE, PERMANENT };

/* Gives a buffer so many items of a size, and returns them. */
void *psat_resize(struct buffer *buffer, size_t count, size_t size);
void psat_push(struct buffer *buffer, int32_t lit);

/* These abort on misuse. psat_idle returns a solver that is not solving. */
void psat_fail(const char *cause);
void psat_require(int holds, const char *cause);
void psat_require_literal(int32_t lit);
struct solver *psat_idle(void *pointer);

/* Go calls the callbacks through these. */
int psat_terminate(struct solver *solver);
void psat_learn(struct solver *solver, int32_t *clause);
void psat_notify_assignment(struct solver *solver);
void psat_notify_level(struct solver *solver);
void psat_notify_backtrack(struct solver *solver, size_t level);
int psat_check_model(struct solver *solver);
int32_t psat_decide(struct solver *solver);
int32_t psat_propagate(struct solver *solver);
void psat_take_reason(struct solver *solver, int32_t propagated);
enum clause_kind psat_take_clause(struct solver *solver);

#endif
