/* Tests the library as a C program uses it. It exits with 0 if all is well. */

#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "ipasir.h"

#define CHECK(holds) ((holds) ? (void)0 : (fprintf(stderr, "line %d: not so: %s\n", __LINE__, #holds), exit(1)))

static uint32_t draw(uint32_t *seed, uint32_t bound) {
  *seed = *seed * 1664525 + 1013904223;
  return (*seed >> 8) % bound;
}

static int32_t draw_literal(uint32_t *seed, uint32_t variables) {
  int32_t variable = (int32_t)draw(seed, variables) + 1;
  return draw(seed, 2) ? variable : -variable;
}

/* Random sessions, against brute force. */

enum { VARIABLES = 10, ASSIGNMENTS = 1 << VARIABLES };

static int holds(uint32_t assignment, int32_t lit) { return (int)(assignment >> (abs(lit) - 1) & 1) == (lit > 0); }

static int any_model(const char *models, const int32_t *lits, int count) {
  for (uint32_t assignment = 0; assignment < ASSIGNMENTS; assignment++) {
    int all = models[assignment];
    for (int i = 0; i < count; i++) all = all && holds(assignment, lits[i]);
    if (all) return 1;
  }
  return 0;
}

static void ask(void *solver, const char *models, uint32_t *seed) {
  int32_t assumed[3], failed[3];
  int count = (int)draw(seed, 4), failures = 0;
  for (int i = 0; i < count; i++) ipasir_assume(solver, assumed[i] = draw_literal(seed, VARIABLES));
  int answer = ipasir_solve(solver);
  CHECK(answer == (any_model(models, assumed, count) ? 10 : 20));
  uint32_t model = 0;
  for (int32_t v = 1; answer == 10 && v <= VARIABLES; v++) {
    CHECK(abs(ipasir_val(solver, v)) == v && ipasir_val(solver, -v) == ipasir_val(solver, v));
    model |= (uint32_t)(ipasir_val(solver, v) > 0) << (v - 1);
  }
  for (int i = 0; i < count; i++) {
    if (answer == 10) CHECK(holds(model, assumed[i]));
    if (answer == 20 && ipasir_failed(solver, assumed[i])) failed[failures++] = assumed[i];
  }
  CHECK(answer == 10 ? models[model] : !any_model(models, failed, failures));
}

static void *sessions(void *first_seed) {
  uint32_t seed = *(uint32_t *)first_seed;
  for (int session = 0; session < 50; session++) {
    void *solver = ipasir_init();
    char models[ASSIGNMENTS];
    memset(models, 1, sizeof models);
    for (int step = 0; step < 60; step++) {
      int32_t clause[3];
      ask(solver, models, &seed);
      for (int i = 0; i < 3; i++) ipasir_add(solver, clause[i] = draw_literal(&seed, VARIABLES));
      ipasir_add(solver, 0);
      for (uint32_t a = 0; a < ASSIGNMENTS; a++) models[a] &= holds(a, clause[0]) || holds(a, clause[1]) || holds(a, clause[2]);
    }
    ipasir_release(solver);
  }
  return NULL;
}

static void test_sessions_side_by_side(void) {
  uint32_t seeds[] = {1, 2, 3};
  pthread_t threads[3];
  for (int i = 0; i < 3; i++) CHECK(pthread_create(&threads[i], NULL, sessions, &seeds[i]) == 0);
  for (int i = 0; i < 3; i++) CHECK(pthread_join(threads[i], NULL) == 0);
}

/* Callbacks, on a formula that is far too hard while its switch is on. */

enum { HARD = 240, SWITCH = HARD + 1, LONGEST = 60 };

struct calls {
  pthread_t caller;
  int polls, clauses;
};

static int terminate(void *data) {
  struct calls *calls = data;
  CHECK(pthread_equal(calls->caller, pthread_self()));
  return ++calls->polls > 200;
}

static void learn(void *data, int32_t *clause) {
  struct calls *calls = data;
  int length = 0, switched = 0;
  CHECK(pthread_equal(calls->caller, pthread_self()));
  for (; clause[length] != 0; length++) switched |= clause[length] == -SWITCH;
  /* Without the switch every assignment is a model, so nothing else is implied. */
  CHECK(length <= LONGEST && switched);
  calls->clauses++;
}

static void test_callbacks(void) {
  struct calls calls = {pthread_self(), 0, 0};
  void *solver = ipasir_init();
  uint32_t seed = 4;
  for (int clause = 0; clause < 6000; clause++) {
    for (int i = 0; i < 5; i++) ipasir_add(solver, draw_literal(&seed, HARD));
    ipasir_add(solver, -SWITCH);
    ipasir_add(solver, 0);
  }
  ipasir_set_terminate(solver, &calls, terminate);
  ipasir_set_learn(solver, &calls, LONGEST, learn);
  ipasir_assume(solver, SWITCH);
  CHECK(ipasir_solve(solver) == 0 && calls.polls > 200 && calls.clauses > 0);

  struct calls before = calls;
  ipasir_set_terminate(solver, NULL, NULL);
  ipasir_set_learn(solver, NULL, 0, NULL);
  ipasir_assume(solver, -SWITCH);
  CHECK(ipasir_solve(solver) == 10 && ipasir_val(solver, SWITCH) == -SWITCH);
  CHECK(calls.polls == before.polls && calls.clauses == before.clauses);
  ipasir_release(solver);
}

/* Misuse, each in a child. */

static void solve(void *solver) { ipasir_solve(solver); }
static void init(void *solver) { (void)solver, ipasir_init(); }
static void huge_literal(void *solver) { ipasir_add(solver, INT32_MIN); }
static void stale_model(void *solver) { ipasir_assume(solver, 1), ipasir_val(solver, 1); }
static void no_failure(void *solver) { ipasir_failed(solver, 1); }

static void expect_abort(void (*misuse)(void *), const char *words) {
  void *solver = ipasir_init();
  int ends[2], status;
  char said[512] = "";
  CHECK(ipasir_solve(solver) == 10 && pipe(ends) == 0);
  pid_t child = fork();
  if (child == 0) {
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    dup2(ends[1], STDERR_FILENO);
    alarm(60);
    misuse(solver);
    _exit(0);
  }
  close(ends[1]);
  CHECK(read(ends[0], said, sizeof said - 1) > 0 && strstr(said, words) != NULL);
  CHECK(waitpid(child, &status, 0) == child && WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
  close(ends[0]);
  ipasir_release(solver);
}

int main(void) {
  CHECK(strncmp(ipasir_signature(), "psat-0", 6) == 0);
  test_sessions_side_by_side();
  test_callbacks();
  expect_abort(solve, "forked");
  expect_abort(init, "forked");
  expect_abort(huge_literal, "beyond the limit");
  expect_abort(stale_model, "no model");
  expect_abort(no_failure, "nothing has failed");
  puts("ok");
  return 0;
}
