/* The IPASIR interface of psat. Link with -lpsat; docs/library.md has the details.
 *
 * A literal is a variable's number from 1 to 2^30-1, or the negative of that. Any number of solvers
 * may run at once, each in one thread at a time. Misuse prints its cause and aborts, since IPASIR
 * has no way to return an error. */

#ifndef PSAT_IPASIR_H
#define PSAT_IPASIR_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The solver's name and version. */
const char *ipasir_signature(void);

/* Makes a solver. PSAT_THREADS, if it is set now, gives its number of workers. */
void *ipasir_init(void);

/* Frees a solver. */
void ipasir_release(void *solver);

/* Adds a literal to the open clause, or closes that with 0. */
void ipasir_add(void *solver, int32_t lit_or_zero);

/* Assumes a literal for the next solve only. */
void ipasir_assume(void *solver, int32_t lit);

/* Returns 10 if there is a model, 20 if there is none, and 0 if it was terminated. */
int ipasir_solve(void *solver);

/* After 10, and before any add or assume: lit if that is true, and else -lit. */
int32_t ipasir_val(void *solver, int32_t lit);

/* After 20, and before any add or assume: 1 if the assumption was needed for that, and else 0. */
int ipasir_failed(void *solver, int32_t lit);

/* Has solves call terminate about every millisecond, and end if it does not return 0.
 * NULL removes it. Both callbacks run on the thread that called ipasir_solve. */
void ipasir_set_terminate(void *solver, void *data, int (*terminate)(void *data));

/* Has solves pass on the clauses of up to max_length literals that the first worker learns.
 * Each ends in 0, and lasts until learn returns. NULL removes it. */
void ipasir_set_learn(void *solver, void *data, int max_length, void (*learn)(void *data, int32_t *clause));

#ifdef __cplusplus
}
#endif

#endif
