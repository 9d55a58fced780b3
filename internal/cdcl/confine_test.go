package cdcl_test

import (
	"math"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/testkit"
)

func TestConfinedSearchAssignsItsActiveSetAndWidensToAModel(t *testing.T) {
	partial := 0
	for seed := range 500 {
		random := testkit.Rand(seed)
		f, options := testkit.Formula(random, 14), cdcl.DefaultOptions()
		options.Modes = cdcl.FocusedOnly
		e := cdcl.New(t.Context(), f, f.Vars(), options, nil)
		e.Confine()
		status, order := cdcl.Satisfiable, random.Perm(f.Vars())
		for i := 0; i < len(order) && status == cdcl.Satisfiable; i++ {
			e.Admit([]cnf.Var{cnf.Var(order[i])})
			status = e.Run(conflictsOnly(math.MaxInt64))
			if status != cdcl.Satisfiable {
				break
			}
			for _, x := range order[:i+1] {
				if !slices.ContainsFunc(e.Model(), func(l cnf.Lit) bool { return l.Var() == cnf.Var(x) }) {
					t.Fatalf("seed %d: variable %d of the active set has no value", seed, x)
				}
			}
			if len(e.Model()) < f.Vars() {
				partial++
			}
		}
		if len(order) > 0 && (status == cdcl.Satisfiable) != testkit.Satisfiable(f) {
			t.Fatalf("seed %d: wrong status %v", seed, status)
		}
	}
	if partial < 100 {
		t.Errorf("only %d searches stopped at their active set", partial)
	}
}
