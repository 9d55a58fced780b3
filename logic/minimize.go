package logic

import (
	"context"

	"github.com/psat-solver/psat"
)

// A Term counts its weight if its literal is true. The weight may be negative.
type Term = psat.Term

// An Objective is a sum to be minimised.
type Objective = psat.Objective

// OnImprovement has [Circuit.Minimize] tell a function of each better model and each higher bound, until it is called
// again. The function may be nil. It runs on the caller's goroutine, and must not use the circuit or its solver.
func (c *Circuit) OnImprovement(improved func(psat.Improvement)) { c.improved = improved }

// Minimize is [psat.Solver.Minimize]. It finds a model under the assumptions with the least cost by the first objective,
// of those one with the least by the second, and so on. If it is stopped, it returns the error, and as the result the
// best model so far, if there is one.
func (c *Circuit) Minimize(ctx context.Context, objectives []Objective, assumptions ...psat.Lit) (psat.Result, error) {
	for _, objective := range objectives {
		for _, term := range objective {
			c.accepts(term.Lit)
		}
	}
	if c.err != nil {
		return psat.Result{}, c.err
	}
	return c.solver.Minimize(ctx, objectives, c.improved, assumptions...)
}
