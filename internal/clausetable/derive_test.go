package clausetable_test

import (
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

const vars = 8

// holds is given an assignment with a bit for each variable.
func holds(values int, l cnf.Lit) bool { return (values>>l.Var()&1 != 0) != l.Negated() }

func satisfies(values int, table *clausetable.Table) bool {
	for c := range table.Len() {
		if !slices.ContainsFunc(table.Lits(c), func(l cnf.Lit) bool { return holds(values, l) }) {
			return false
		}
	}
	return true
}

func TestPropagationKeepsTheModelsAndLeavesUnitsAlone(t *testing.T) {
	conflicts := 0
	for seed := range 500 {
		meter := effort.Until(t.Context())
		table := clausetable.Of(gen.Random(testkit.Rand(seed), vars, 14, 1, 2, 2, 2, 3, 3, 4), meter)
		propagated := table.Propagated(meter)
		for values := range 1 << vars {
			if satisfies(values, table) != satisfies(values, propagated) {
				t.Fatalf("seed %d: the tables differ on %b", seed, values)
			}
		}
		for c := range propagated.Len() {
			if lits := propagated.Lits(c); len(lits) == 1 && propagated.Degree(lits[0].Var()) > 1 {
				t.Fatalf("seed %d: the unit %v is in other clauses", seed, lits)
			}
		}
		if propagated.HasEmptyClause() {
			conflicts++
		}
	}
	if conflicts < 50 || conflicts > 450 {
		t.Errorf("%d conflicts", conflicts)
	}
}

func TestASubstitutedTableHoldsWhereTheImagesSatisfyTheOriginal(t *testing.T) {
	for seed := range 300 {
		random, meter := testkit.Rand(seed), effort.Until(t.Context())
		table := clausetable.Of(gen.Random(random, vars, 12, 2, 3, 4), meter)
		images := gen.RandomClause(random, table.Vars, table.Vars)
		substituted := table.Substituted(images, meter)
		for values := range 1 << vars {
			lifted := 0
			for v, image := range images {
				if holds(values, image) {
					lifted |= 1 << v
				}
			}
			if satisfies(values, substituted) != satisfies(lifted, table) {
				t.Fatalf("seed %d: the tables differ on %b", seed, values)
			}
		}
	}
}
