//go:build ipasir

package main

// #include "bridge.h"
import "C"

import (
	"fmt"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/propagator"
)

// A cPropagator passes the engine's calls on to the functions of an ipasir_propagator. Literals cross in the solver's
// buffer, so that a whole clause takes one call into C.
type cPropagator struct {
	c    *C.struct_solver
	lits []cnf.Lit
}

func (p *cPropagator) put(lits []cnf.Lit) {
	numbers := resize[int32](&p.c.passed, len(lits))
	for i, l := range lits {
		numbers[i] = int32(l.DIMACS())
	}
}

func (p *cPropagator) take() []cnf.Lit {
	p.lits = appendLits(p.lits[:0], &p.c.passed)
	return p.lits
}

func optional(n C.int32_t) (_ cnf.Lit, found bool) {
	if n == 0 {
		return 0, false
	}
	return cnf.FromDIMACS(int(n)), true
}

func (p *cPropagator) Assigned(lits []cnf.Lit) {
	p.put(lits)
	C.psat_notify_assignment(p.c)
}

func (p *cPropagator) NewLevel() { C.psat_notify_level(p.c) }

func (p *cPropagator) Backtrack(level cdcl.Level) { C.psat_notify_backtrack(p.c, C.size_t(level)) }

func (p *cPropagator) Propagate() (cnf.Lit, bool) { return optional(C.psat_propagate(p.c)) }

func (p *cPropagator) Decide() (cnf.Lit, bool) { return optional(C.psat_decide(p.c)) }

func (p *cPropagator) Reason(l cnf.Lit) []cnf.Lit {
	C.psat_take_reason(p.c, C.int32_t(l.DIMACS()))
	return p.take()
}

func (p *cPropagator) Clause() (clause []cnf.Lit, forgettable, found bool) {
	kind := C.psat_take_clause(p.c)
	return p.take(), kind == C.FORGETTABLE, kind != C.NO_CLAUSE
}

func (p *cPropagator) Accepts(model []cnf.Lit) bool {
	p.put(model)
	return C.psat_check_model(p.c) != 0
}

// factory is for a session with one worker.
func (s *solver) factory(c *C.struct_solver) propagator.Factory {
	return func(_ int, bridge *propagator.Bridge) propagator.Propagator {
		s.bridge = bridge
		return &cPropagator{c: c}
	}
}

// abortOnPanic keeps a panic from unwinding through the C code of a callback.
func abortOnPanic() {
	if cause := recover(); cause != nil {
		fail(fmt.Errorf("%v", cause))
	}
}

//export psat_observe
func psat_observe(c *C.struct_solver, variable C.int32_t) {
	defer abortOnPanic()
	solverOf(c).bridge.Observe(cnf.Var(variable - 1))
}

//export psat_is_decision
func psat_is_decision(c *C.struct_solver, lit C.int32_t) C.int {
	defer abortOnPanic()
	if solverOf(c).bridge.IsDecision(cnf.FromDIMACS(int(lit))) {
		return 1
	}
	return 0
}

//export psat_force_backtrack
func psat_force_backtrack(c *C.struct_solver, level C.size_t) {
	solverOf(c).bridge.ForceBacktrack(cdcl.Level(min(level, cnf.MaxVars)))
}
