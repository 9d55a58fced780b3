//go:build ipasir

/* The C side of user propagators. It fills in the callbacks that are NULL, and checks the literals
 * that the others return. */

#include "_cgo_export.h"

static int32_t literal_or_zero(int32_t lit) {
  if (lit != 0) psat_require_literal(lit);
  return lit;
}

void psat_notify_assignment(struct solver *s) {
  if (s->propagator.notify_assignment) s->propagator.notify_assignment(s->propagator_data, s->passed.items, s->passed.count);
}

void psat_notify_level(struct solver *s) {
  if (s->propagator.notify_new_decision_level) s->propagator.notify_new_decision_level(s->propagator_data);
}

void psat_notify_backtrack(struct solver *s, size_t level) {
  if (s->propagator.notify_backtrack) s->propagator.notify_backtrack(s->propagator_data, level);
}

int psat_check_model(struct solver *s) {
  return !s->propagator.cb_check_found_model || s->propagator.cb_check_found_model(s->propagator_data, s->passed.items, s->passed.count);
}

int32_t psat_decide(struct solver *s) { return s->propagator.cb_decide ? literal_or_zero(s->propagator.cb_decide(s->propagator_data)) : 0; }

int32_t psat_propagate(struct solver *s) {
  return s->propagator.cb_propagate ? literal_or_zero(s->propagator.cb_propagate(s->propagator_data)) : 0;
}

void psat_take_reason(struct solver *s, int32_t propagated) {
  int32_t lit;
  s->passed.count = 0;
  while ((lit = literal_or_zero(s->propagator.cb_add_reason_clause_lit(s->propagator_data, propagated))) != 0) psat_push(&s->passed, lit);
}

enum clause_kind psat_take_clause(struct solver *s) {
  int32_t lit;
  int forgettable = 0;
  s->passed.count = 0;
  if (!s->propagator.cb_has_external_clause || !s->propagator.cb_has_external_clause(s->propagator_data, &forgettable)) return NO_CLAUSE;
  while ((lit = literal_or_zero(s->propagator.cb_add_external_clause_lit(s->propagator_data))) != 0) psat_push(&s->passed, lit);
  return forgettable ? FORGETTABLE : PERMANENT;
}

void ipasir_connect_external_propagator(void *pointer, const ipasir_propagator *propagator, void *data) {
  struct solver *s = psat_idle(pointer);
  psat_require(propagator != NULL, "the propagator is NULL");
  psat_require(!propagator->cb_propagate || propagator->cb_add_reason_clause_lit, "cb_propagate needs cb_add_reason_clause_lit");
  psat_require(!propagator->cb_has_external_clause || propagator->cb_add_external_clause_lit,
               "cb_has_external_clause needs cb_add_external_clause_lit");
  s->propagator = *propagator;
  s->propagator_data = data;
  s->connected = s->reconnect = 1;
}

void ipasir_disconnect_external_propagator(void *pointer) {
  struct solver *s = psat_idle(pointer);
  s->reconnect |= s->connected;
  s->connected = 0;
  s->observed.count = 0;
}

static struct solver *in_callback(void *pointer) {
  struct solver *s = pointer;
  psat_require(s != NULL && s->solving && s->connected, "only a propagator's callback may call this function");
  return s;
}

void ipasir_add_observed_var(void *pointer, int32_t variable) {
  struct solver *s = pointer;
  psat_require(s != NULL, "the solver is NULL");
  psat_require(variable > 0, "an observed variable must be positive");
  psat_require_literal(variable);
  if (s->solving) psat_observe(in_callback(s), variable);
  psat_push(&s->observed, variable);
}

int ipasir_is_decision(void *pointer, int32_t lit) {
  psat_require_literal(lit);
  return psat_is_decision(in_callback(pointer), lit);
}

void ipasir_force_backtrack(void *pointer, size_t new_level) { psat_force_backtrack(in_callback(pointer), new_level); }
