package portfolio

import (
	"io"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/proof"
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

// Search alone does not finish within the limit. A refutation leaves no proof, so a run that needs one must go on.
func TestOverlappingXORConstraintsAreDecided(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		flipped, threads int
		modes            Mode
		proving          bool
		want             cnf.Verdict
	}{
		"a model":                 {2, 1, OneShot, false, cnf.Satisfiable},
		"none":                    {20, 2, OneShot, false, cnf.Unsatisfiable},
		"in a side solve":         {20, 2, Incremental, false, cnf.Unsatisfiable},
		"a model, with a proof":   {2, 2, OneShot, true, cnf.Satisfiable},
		"none, but with no proof": {20, 2, OneShot, true, cnf.Unknown},
	} {
		f := gen.NoisyParity(testkit.Rand(1), 50, 100, c.flipped, 2)
		config := Config{Threads: c.threads, Techniques: inprocess.Default(), Modes: c.modes, Deterministic: true, Tuning: inprocess.DefaultOptions()}
		if c.proving {
			config.Proof = proof.NewOutput(io.Discard, proof.Binary)
		}
		s := newSolver(t, f, config)
		result := solve(t, s, worker.Call{Ticks: effort.AtMost[effort.Ticks](3e7)})
		tally := worker.Sum(s.Reports()).Simplifying.Techniques[inprocess.Gauss]
		if result.Verdict != c.want || tally.Tried == 0 {
			t.Errorf("%s: the answer is %v, with %+v", name, result.Verdict, tally)
		}
	}
}
