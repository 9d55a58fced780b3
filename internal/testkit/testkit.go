// Package testkit holds what the tests of several packages need: small random formulas, brute force, shrunken limits,
// and access to outside programs and files. Only tests import it.
package testkit

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
)

// Rand returns a generator that repeats for a seed.
func Rand(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 7)) }

// Formula returns a random formula of at most maxVars variables, about as likely to have a model as not. Clauses may
// repeat a literal or be tautologies.
func Formula(random *rand.Rand, maxVars int) *cnf.Formula {
	vars := maxVars/2 + random.IntN(maxVars/2+1)
	kinds := []struct {
		density float64
		sizes   []int
	}{
		{4.6, []int{3}},
		{3.4, []int{2, 3, 3, 3, 4}},
		{3.0, []int{2, 2, 3, 5, 7}},
		{4.2, []int{1, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 6, 6}},
		{11.5, []int{4}},
	}
	if vars > 40 {
		kinds = kinds[:len(kinds)-1] // Too slow to refute under the invariant checks.
	}
	kind := kinds[random.IntN(len(kinds))]
	return gen.Random(random, vars, int(kind.density*float64(vars)), kind.sizes...)
}

// Satisfiable tries all assignments, giving up on one as soon as it falsifies a clause. It neither propagates nor
// learns, so it shares no idea with the engine.
func Satisfiable(f *cnf.Formula, assumptions ...cnf.Lit) bool {
	// Each clause is tested once its highest variable has a value.
	due := make(map[cnf.Var][][]cnf.Lit)
	vars := f.UsedVars()
	clauses := slices.Collect(f.Clauses())
	for _, l := range assumptions {
		clauses = append(clauses, []cnf.Lit{l})
		vars = max(vars, int(l.Var())+1)
	}
	for _, clause := range clauses {
		if len(clause) == 0 {
			return false
		}
		last := slices.Max(clause).Var()
		due[last] = append(due[last], clause)
	}
	chosen := make([]cnf.Lit, vars)
	isFalse := func(clause []cnf.Lit) bool {
		return !slices.ContainsFunc(clause, func(l cnf.Lit) bool { return chosen[l.Var()] == l })
	}
	var extend func(v cnf.Var) bool
	extend = func(v cnf.Var) bool {
		if int(v) == vars {
			return true
		}
		for _, chosen[v] = range [2]cnf.Lit{v.Pos(), v.Neg()} {
			if !slices.ContainsFunc(due[v], isFalse) && extend(v+1) {
				return true
			}
		}
		return false
	}
	return extend(0)
}

// An Impatient context is cancelled after a given number of calls of Err, so work stops at a reproducible point.
type Impatient struct {
	context.Context
	// Looks is the number of calls of Err that are left.
	Looks int
}

// Countdown returns an Impatient context, which only one goroutine may use.
func Countdown(ctx context.Context, looks int) *Impatient { return &Impatient{ctx, looks} }

// Err counts the call.
func (c *Impatient) Err() error {
	c.Looks--
	if c.Looks < 0 {
		return context.Canceled
	}
	return nil
}
