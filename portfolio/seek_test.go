package portfolio

import (
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/testkit"
	"github.com/psat-solver/psat/worker"
)

// Solve checks each model against the clauses and the assumptions.
func TestModelsFoundWithoutSearchFollowTheQuestion(t *testing.T) {
	for _, technique := range []inprocess.Technique{inprocess.Lucky, inprocess.Seek} {
		found := 0
		for seed := range 200 {
			random := testkit.Rand(seed)
			f := gen.Random(random, 18, 50, 3)
			config := Config{Threads: 1, Techniques: inprocess.SetOf(technique), Modes: Incremental, Tuning: inprocess.DefaultOptions()}
			config.Tuning.Workers.HeadStart, config.Tuning.Workers.EasyConflicts = 0, 0
			config.Tuning.Seek.Wait, config.Tuning.Seek.Share = 0, 0.99
			solver, err := New(f, config)
			if err != nil {
				t.Fatal(err)
			}
			for range 4 {
				f.Add(gen.RandomClause(random, 19, 3)...)
				assumptions := gen.RandomClause(random, 19, random.IntN(3))
				result, err := solver.Solve(t.Context(), worker.Call{Assumptions: assumptions})
				if err != nil || (result.Verdict == cnf.Satisfiable) != testkit.Satisfiable(f, assumptions...) {
					t.Fatalf("%v, seed %d: the answer is %v, with the error %v", technique, seed, result.Verdict, err)
				}
			}
			found += int(solver.Reports()[0].Simplifying.Techniques[technique].Found)
		}
		if found < 50 {
			t.Errorf("%v found only %d models", technique, found)
		}
	}
}
