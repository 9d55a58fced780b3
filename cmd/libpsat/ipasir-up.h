/* User propagators for psat, with the calls of IPASIR-UP. docs/propagators.md has the rules. */

#ifndef PSAT_IPASIR_UP_H
#define PSAT_IPASIR_UP_H

#include <stddef.h>

#include "ipasir.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A constraint on the observed variables. Each function is given the data of
 * ipasir_connect_external_propagator, and runs on the thread that called ipasir_solve. Any may be
 * NULL, and then does nothing. An array lasts until the function returns. */
typedef struct ipasir_propagator {
  /* These literals have become true at the current decision level. Those of level 0 stay true. */
  void (*notify_assignment)(void *data, const int32_t *lits, size_t count);
  void (*notify_new_decision_level)(void *data);
  /* All levels above new_level are undone, with their literals. */
  void (*notify_backtrack)(void *data, size_t new_level);
  /* Is given the true literal of each observed variable. Returns 0 to veto the model. */
  int (*cb_check_found_model)(void *data, const int32_t *model, size_t count);
  /* Returns the next decision, or 0 to leave that to the solver. */
  int32_t (*cb_decide)(void *data);
  /* Returns a literal that follows from the true ones, or 0 if there is no more. */
  int32_t (*cb_propagate)(void *data);
  /* Returns the literals of that literal's reason one by one, itself included, and then 0. */
  int32_t (*cb_add_reason_clause_lit)(void *data, int32_t propagated_lit);
  /* Returns whether there is a clause to add. It may set *is_forgettable, which is 0 before. */
  int (*cb_has_external_clause)(void *data, int *is_forgettable);
  /* Returns the literals of that clause one by one, and then 0. */
  int32_t (*cb_add_external_clause_lit)(void *data);
} ipasir_propagator;

/* Gives all later solves a propagator, in place of any other. The solver copies the struct. It
 * forgets what it has learnt, and runs one worker from now on. */
void ipasir_connect_external_propagator(void *solver, const ipasir_propagator *propagator, void *data);

/* Ends that. The solver forgets the observed variables and what it has learnt, and keeps the
 * clauses that were not forgettable. */
void ipasir_disconnect_external_propagator(void *solver);

/* Observes a variable, which may be new. Every callback but cb_add_reason_clause_lit may call it. */
void ipasir_add_observed_var(void *solver, int32_t variable);

/* In a callback: 1 if an observed literal is true as a decision or an assumption, and else 0. */
int ipasir_is_decision(void *solver, int32_t lit);

/* In a callback: has search go back to a level before it goes on. */
void ipasir_force_backtrack(void *solver, size_t new_level);

#ifdef __cplusplus
}
#endif

#endif
