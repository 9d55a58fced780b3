//go:build ipasir

/* The C side. A call into Go costs far more than a literal is worth, so only solve and release make
 * one. Everything else works on buffers. */

#include "ipasir.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "_cgo_export.h"

#define MAX_THREADS 4096

/* A forked child has none of the threads of Go's runtime, and would wait for them for ever. */
static int forked;

static void note_fork(void) { forked = 1; }

__attribute__((constructor)) static void watch_forks(void) { pthread_atfork(NULL, NULL, note_fork); }

void psat_fail(const char *cause) {
  fprintf(stderr, "psat: error: %s\n", cause);
  abort();
}

void psat_require(int holds, const char *cause) {
  if (!holds) psat_fail(cause);
}

static void require_parent(void) {
  psat_require(!forked, "the library cannot run in a child that was forked after it was loaded; "
                        "load it after the fork, or start a new process (in Python, use the psat package)");
}

struct solver *psat_idle(void *pointer) {
  struct solver *solver = pointer;
  psat_require(solver != NULL, "the solver is NULL");
  psat_require(!solver->solving, "the solver was called during its own solve");
  return solver;
}

void psat_require_literal(int32_t lit) {
  psat_require(lit != 0 && lit >= -MAX_VARIABLE && lit <= MAX_VARIABLE, "a literal is 0, or beyond the limit of 2^30-1 variables");
}

void *psat_resize(struct buffer *buffer, size_t count, size_t size) {
  if (count > buffer->room) {
    buffer->room = 2 * count;
    buffer->items = realloc(buffer->items, buffer->room * size);
    psat_require(buffer->items != NULL, "out of memory");
  }
  buffer->count = count;
  return buffer->items;
}

void psat_push(struct buffer *buffer, int32_t lit) {
  int32_t *lits = psat_resize(buffer, buffer->count + 1, sizeof lit);
  lits[buffer->count - 1] = lit;
}

int psat_terminate(struct solver *solver) { return solver->terminate(solver->terminate_data); }

void psat_learn(struct solver *solver, int32_t *clause) { solver->learn(solver->learn_data, clause); }

const char *ipasir_signature(void) { return "psat-" PSAT_RELEASE; }

/* Returns 0 for the default. */
static int threads_wanted(void) {
  const char *text = getenv("PSAT_THREADS");
  if (text == NULL || *text == 0) return 0;
  char *end;
  long threads = strtol(text, &end, 10);
  psat_require(*end == 0 && threads >= 1 && threads <= MAX_THREADS, "PSAT_THREADS: expected a whole number from 1 to 4096");
  return (int)threads;
}

void *ipasir_init(void) {
  require_parent();
  struct solver *solver = calloc(1, sizeof *solver);
  psat_require(solver != NULL, "out of memory");
  solver->threads = threads_wanted();
  return solver;
}

void ipasir_release(void *pointer) {
  if (pointer == NULL) return;
  struct solver *solver = psat_idle(pointer);
  /* A child may well run its parent's destructors. */
  if (solver->handle != 0 && !forked) psat_release(solver);
  free(solver->clauses.items);
  free(solver->assumptions.items);
  free(solver->failed.items);
  free(solver->model.items);
  free(solver->observed.items);
  free(solver->passed.items);
  free(solver);
}

void ipasir_add(void *pointer, int32_t lit_or_zero) {
  struct solver *solver = psat_idle(pointer);
  if (lit_or_zero != 0) psat_require_literal(lit_or_zero);
  psat_push(&solver->clauses, lit_or_zero);
  solver->answer = 0;
}

void ipasir_assume(void *pointer, int32_t lit) {
  struct solver *solver = psat_idle(pointer);
  psat_require_literal(lit);
  psat_push(&solver->assumptions, lit);
  solver->answer = 0;
}

int ipasir_solve(void *pointer) {
  struct solver *solver = psat_idle(pointer);
  const int32_t *lits = solver->clauses.items;
  require_parent();
  psat_require(solver->clauses.count == 0 || lits[solver->clauses.count - 1] == 0, "ipasir_solve: the last clause has no closing 0");
  solver->solving = 1;
  solver->answer = psat_solve(solver);
  solver->solving = 0;
  solver->clauses.count = solver->assumptions.count = 0;
  return solver->answer;
}

int32_t ipasir_val(void *pointer, int32_t lit) {
  const struct solver *solver = psat_idle(pointer);
  const uint64_t *words = solver->model.items;
  psat_require(solver->answer == 10, "ipasir_val: there is no model; it lasts from an answer of 10 to the next add or assume");
  psat_require_literal(lit);
  int32_t variable = abs(lit);
  size_t bit = (size_t)variable - 1;
  return bit / 64 < solver->model.count && words[bit / 64] >> bit % 64 & 1 ? variable : -variable;
}

static int compare(const void *a, const void *b) { return *(const int32_t *)a - *(const int32_t *)b; }

int ipasir_failed(void *pointer, int32_t lit) {
  const struct solver *solver = psat_idle(pointer);
  psat_require(solver->answer == 20, "ipasir_failed: nothing has failed; that lasts from an answer of 20 to the next add or assume");
  psat_require_literal(lit);
  return solver->failed.count > 0 && bsearch(&lit, solver->failed.items, solver->failed.count, sizeof lit, compare) != NULL;
}

void ipasir_set_terminate(void *pointer, void *data, int (*terminate)(void *)) {
  struct solver *solver = psat_idle(pointer);
  solver->terminate_data = data;
  solver->terminate = terminate;
}

void ipasir_set_learn(void *pointer, void *data, int max_length, void (*learn)(void *, int32_t *)) {
  struct solver *solver = psat_idle(pointer);
  solver->learn_data = data;
  solver->learn_length = max_length;
  solver->learn = learn;
}
