package mus_test

import (
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/mus"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/internal/testkit"
)

func TestSubsetsAreUnsatisfiableAndMinimal(t *testing.T) {
	large := 0
	for seed := range 400 {
		random := testkit.Rand(seed)
		f := new(cnf.Formula)
		vars := 1 + random.IntN(9)
		var groups []cnf.Group
		for i := range 6 * vars {
			clause := make([]cnf.Lit, testkit.Pick(random, 2, 3, 3, 3))
			for j := range clause {
				clause[j] = cnf.Lit(random.IntN(2 * vars))
			}
			f.Add(clause...)
			groups = append(groups, [...]cnf.Group{cnf.Group(i + 1), cnf.Group(7 * random.IntN(2*vars))}[seed%2])
		}
		satisfiable := func(kept []cnf.Group) bool {
			part := new(cnf.Formula)
			for i, clause := range slices.Collect(f.Clauses()) {
				if groups[i] == 0 || slices.Contains(kept, groups[i]) {
					part.Add(clause...)
				}
			}
			return testkit.Satisfiable(part)
		}
		config := session.Library(testkit.Pick(random, 1, 3))
		config.Solver.Tuning = testkit.Tuning(random)
		config.Proof.Certify = seed%5 == 0
		got, err := mus.Find(t.Context(), f, [...][]cnf.Group{nil, groups}[seed%2], config)
		if err != nil || (got.Verdict == cnf.Satisfiable) != satisfiable(groups) {
			t.Fatalf("seed %d: got %v, %v", seed, got, err)
		}
		if got.Verdict == cnf.Satisfiable {
			continue
		}
		if !got.Minimal || satisfiable(got.Groups) {
			t.Fatalf("seed %d: %v is no core", seed, got)
		}
		for i, group := range got.Groups {
			if !satisfiable(slices.Delete(slices.Clone(got.Groups), i, i+1)) {
				t.Fatalf("seed %d: %v does not need %d", seed, got.Groups, group)
			}
		}
		if len(got.Groups) > 4 {
			large++
		}
	}
	if large < 50 {
		t.Errorf("only %d subsets had over four groups", large)
	}
}
