/* Tests user propagators as a C program uses them. It exits with 0 if all is well. */

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ipasir-up.h"

#define CHECK(holds) ((holds) ? (void)0 : (fprintf(stderr, "line %d: not so: %s\n", __LINE__, #holds), exit(1)))

/* The clauses say that each row has a queen. Only the propagator knows that queens attack each other. */

enum { SIDE = 8, SQUARES = SIDE * SIDE };

struct queens {
  void *solver;
  pthread_t thread;
  int value[SQUARES + 1], attacker[SQUARES + 1];
  int32_t trail[SQUARES];
  size_t assigned, starts[SQUARES + 2], level;
  /* The clause that is being passed on, and the place in it. */
  int32_t clause[SIDE + 1];
  int next, has_clause;
  int counting, models, reasons, decisions, backtracks;
};

static int attacks(int a, int b) {
  int rows = abs((a - 1) / SIDE - (b - 1) / SIDE), columns = abs((a - 1) % SIDE - (b - 1) % SIDE);
  return a != b && (rows == 0 || columns == 0 || rows == columns);
}

static void notify_assignment(void *data, const int32_t *lits, size_t count) {
  struct queens *q = data;
  CHECK(pthread_equal(q->thread, pthread_self()));
  for (size_t i = 0; i < count; i++) {
    CHECK(q->value[abs(lits[i])] == 0);
    q->value[abs(lits[i])] = lits[i] > 0 ? 1 : -1;
    q->trail[q->assigned++] = lits[i];
    q->decisions += ipasir_is_decision(q->solver, lits[i]);
  }
}

static void notify_level(void *data) {
  struct queens *q = data;
  q->starts[q->level++] = q->assigned;
}

static void notify_backtrack(void *data, size_t level) {
  struct queens *q = data;
  CHECK(level < q->level);
  while (q->assigned > q->starts[level]) q->value[abs(q->trail[--q->assigned])] = 0;
  q->level = level;
}

static int32_t propagate(void *data) {
  struct queens *q = data;
  for (int queen = 1; queen <= SQUARES; queen++) {
    for (int other = 1; other <= SQUARES && q->value[queen] > 0; other++) {
      if (attacks(queen, other) && q->value[other] >= 0) {
        q->attacker[other] = queen;
        return -other;
      }
    }
  }
  return 0;
}

static int32_t reason_lit(void *data, int32_t propagated) {
  struct queens *q = data;
  const int32_t reason[] = {propagated, -q->attacker[-propagated], 0};
  int32_t lit = reason[q->next];
  q->next = lit ? q->next + 1 : 0;
  q->reasons++;
  return lit;
}

static int32_t decide(void *data) {
  struct queens *q = data;
  if (q->level == 3 && q->backtracks++ == 0) ipasir_force_backtrack(q->solver, 1);
  for (int square = 1; square <= SQUARES; square++) {
    if (q->value[square] == 0) return square;
  }
  return 0;
}

static int check_model(void *data, const int32_t *model, size_t count) {
  struct queens *q = data;
  int placed = 0;
  CHECK(count == SQUARES);
  for (size_t i = 0; i < count; i++) {
    if (model[i] > 0) q->clause[placed++] = -model[i];
  }
  CHECK(placed == SIDE);
  q->models++;
  q->has_clause = q->counting;
  return !q->counting;
}

static int has_clause(void *data, int *is_forgettable) {
  CHECK(*is_forgettable == 0);
  return ((struct queens *)data)->has_clause;
}

static int32_t clause_lit(void *data) {
  struct queens *q = data;
  int32_t lit = q->clause[q->next++];
  if (lit == 0) q->next = q->has_clause = 0;
  return lit;
}

int main(int argc, char **argv) {
  const ipasir_propagator calls = {
      notify_assignment, notify_level, notify_backtrack, check_model, decide, propagate, reason_lit, has_clause, clause_lit,
  };
  struct queens q = {.solver = ipasir_init(), .thread = pthread_self()};
  int observed = argc > 1 && strcmp(argv[1], "unobserved") == 0 ? 1 : SQUARES;
  ipasir_connect_external_propagator(q.solver, &calls, &q);
  for (int square = 1; square <= SQUARES; square++) {
    if (square <= observed) ipasir_add_observed_var(q.solver, square);
    ipasir_add(q.solver, square);
    if (square % SIDE == 0) ipasir_add(q.solver, 0);
  }

  CHECK(ipasir_solve(q.solver) == 10 && q.models == 1);
  int32_t first[SIDE];
  for (int i = 0; i < SIDE; i++) {
    first[i] = -q.clause[i];
    CHECK(ipasir_val(q.solver, first[i]) == first[i]);
  }

  /* Two corners attack each other, which only a reason can show. */
  ipasir_assume(q.solver, 13);
  ipasir_assume(q.solver, 1);
  ipasir_assume(q.solver, SQUARES);
  CHECK(ipasir_solve(q.solver) == 20 && ipasir_failed(q.solver, 1) && ipasir_failed(q.solver, SQUARES) && !ipasir_failed(q.solver, 13));

  q.counting = 1;
  q.models = 0;
  CHECK(ipasir_solve(q.solver) == 20 && q.models == 92);
  CHECK(q.reasons > 0 && q.decisions > 0 && q.backtracks > 0);

  /* The clauses against the 92 stay, and nothing else does. */
  ipasir_disconnect_external_propagator(q.solver);
  ipasir_assume(q.solver, 1);
  ipasir_assume(q.solver, 2);
  CHECK(ipasir_solve(q.solver) == 10);
  for (int i = 0; i < SIDE; i++) ipasir_assume(q.solver, first[i]);
  CHECK(ipasir_solve(q.solver) == 20);
  ipasir_release(q.solver);
  return 0;
}
