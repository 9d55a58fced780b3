package pb_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/pb"
	"github.com/psat-solver/psat/internal/testkit"
)

func TestTheLinearFormHasTheSameModelsAndCosts(t *testing.T) {
	direct := 0
	for seed := range 600 {
		p := testkit.Problem(testkit.Rand(seed), 7)
		linear := pb.Linearize(p)
		for m := range testkit.Models(p.Vars) {
			values := linear.ValuesOf(m)
			cost := linear.Complete(values)
			isFalse := func(clause []cnf.Lit) bool { return !slices.ContainsFunc(clause, values.Holds) }
			holds := !slices.ContainsFunc(slices.Collect(linear.Clauses.Clauses()), isFalse)
			for _, row := range linear.Rows {
				load := pb.Total(slices.DeleteFunc(slices.Clone(row.Terms), func(t pb.Term) bool { return !values.Holds(t.Lit) }))
				holds = holds && load <= row.Max
				if clauses := row.Clauses(50); clauses != nil {
					direct++
					if slices.ContainsFunc(clauses, isFalse) != (load > row.Max) {
						t.Fatalf("seed %d: the clauses of %v say something else", seed, row)
					}
				}
			}
			if _, err := p.Check(m); holds != (err == nil) || linear.Value(cost) != p.Objective.Value(m) || linear.Cost(linear.Value(cost)) != cost {
				t.Fatalf("seed %d: the linear form says %v at the cost %d; the problem says %v", seed, holds, cost, err)
			}
		}
	}
	if direct < 1000 {
		t.Errorf("only %d rows were compared with their clauses", direct)
	}
}

func TestASumRefusesToOverflow(t *testing.T) {
	var s pb.Sum
	if err := errors.Join(s.Add(pb.MaxWeight-1), s.Add(-1), s.Add(0)); err != nil {
		t.Fatal(err)
	}
	if err := s.Add(1); !errors.Is(err, pb.ErrOverflow) || s.Len() != 3 {
		t.Errorf("got %v, with %d products", err, s.Len())
	}
}
