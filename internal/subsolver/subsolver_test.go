package subsolver_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/subsolver"
	"github.com/psat-solver/psat/internal/testkit"
)

const vars = 12

func formula(clauses [][]cnf.Lit) *cnf.Formula {
	f := new(cnf.Formula)
	for _, clause := range clauses {
		f.Add(clause...)
	}
	return f
}

func TestAnswersCoresAndFlipsMatchBruteForce(t *testing.T) {
	var meter effort.Meter
	meter.Start(math.MaxInt32, func() bool { return true })
	meter.Allow(math.MaxInt32)
	s, cores, flips := subsolver.New(vars, &meter), 0, 0
	for seed := range 2000 {
		random := testkit.Rand(seed)
		s.Reset()
		clauses := make([][]cnf.Lit, 1+random.IntN(subsolver.MaxCore))
		for i := range clauses {
			for _, v := range random.Perm(vars)[:testkit.Pick(random, 1+random.IntN(4), 3, 3, 3, 3, 3)] {
				clauses[i] = append(clauses[i], cnf.Var(v).Lit(random.IntN(2) == 0))
			}
			s.Add(clauses[i], cnf.NoVar.Pos())
		}
		f := formula(clauses)
		if s.Solve(math.MaxInt) == subsolver.Unsatisfiable {
			var core [][]cnf.Lit
			for i, clause := range clauses {
				if s.Core()>>i&1 != 0 {
					core = append(core, clause)
				}
			}
			if testkit.Satisfiable(formula(core)) {
				t.Fatalf("seed %d: the core %v has a model", seed, core)
			}
			cores += min(1, len(clauses)-len(core))
			continue
		}
		for range 4 {
			a, b := subsolver.Lit(random.IntN(2*s.Vars())), subsolver.Lit(random.IntN(2*s.Vars()))
			s.RandomizePhases(rand.NewPCG(random.Uint64(), 0))
			found := s.Solve(math.MaxInt, a, b) == subsolver.Satisfiable
			if found != testkit.Satisfiable(f, s.External(a), s.External(b)) || found && (!s.True(a) || !s.True(b)) {
				t.Fatalf("seed %d: satisfiable = %v", seed, found)
			}
			if found {
				flips += checkFlips(t, s, f)
			}
		}
	}
	if cores < 100 || flips < 100 {
		t.Errorf("only %d proper cores and %d flips", cores, flips)
	}
}

// checkFlips wants a variable to be needed exactly if its flip breaks the model.
func checkFlips(t *testing.T, s *subsolver.Solver, f *cnf.Formula) int {
	t.Helper()
	var model cnf.Model
	for l := range subsolver.Lit(2 * s.Vars()) {
		if s.True(l) {
			model.Set(s.External(l))
		}
	}
	needed := make([]bool, s.Vars())
	s.Needed(needed)
	for v := range needed {
		l := s.External(subsolver.Lit(2 * v))
		l = l.Var().Lit(model.Holds(l))
		model.Set(l.Not())
		broken := model.Check(f, nil) != nil
		model.Set(l)
		if broken != needed[v] || model.Check(f, nil) != nil {
			t.Fatalf("variable %v: needed = %v, but its flip breaks the model = %v", l, needed[v], broken)
		}
	}
	return len(slices.DeleteFunc(needed, func(is bool) bool { return is }))
}
